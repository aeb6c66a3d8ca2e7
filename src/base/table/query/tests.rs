use super::*;
use crate::base::table::{Cell, Table, Texts, Values};

fn book(rows: &[(&str, i32, f64)]) -> Table {
    let table =
        Table::of("book", rows).label("network", "", |row| row.0).index("year", "", |row| row.1);
    table.rate("rate", "", |row| row.2).done().unwrap()
}

fn order(values: &Values, direction: Direction) -> Vec<usize> {
    let rows = sorted(values, &Rows::All(values.len()), direction, &Progress::default()).unwrap();
    (0..rows.len()).map(|place| rows.at(place)).collect()
}

fn counted(table: &Table, column: &str) -> Table {
    frequency(table, table.column(column).unwrap(), &Rows::All(table.len()), &Progress::default())
        .unwrap()
}

#[test]
fn sorting_keeps_ties_in_order_and_empty_cells_last() {
    let numbers = Values::Numbers(Arc::new(vec![2.0, f64::NAN, -1.0, 2.0, -3.5]));
    assert_eq!(order(&numbers, Direction::Ascending), [4, 2, 0, 3, 1]);
    assert_eq!(order(&numbers, Direction::Descending), [0, 3, 2, 4, 1]);
    let texts: Texts = ["contract-2", "10", "", "9", "contract-1"].into_iter().collect();
    let texts = Values::Texts(Arc::new(texts));
    assert_eq!(order(&texts, Direction::Ascending), [3, 1, 4, 0, 2]);
    assert_eq!(order(&texts, Direction::Descending), [0, 4, 1, 3, 2]);
}

#[test]
fn cancelled_work_stops() {
    let table = book(&[("a", 1, 0.1)]);
    let progress = Progress::default();
    progress.cancel();
    for column in table.columns() {
        assert!(sorted(&column.values, &Rows::All(1), Direction::Ascending, &progress).is_err());
        assert!(frequency(&table, column, &Rows::All(1), &progress).is_err());
    }
}

#[test]
fn a_search_ignores_case_and_goes_round() {
    let table = book(&[("Réseau", 2007, 0.1), ("Bank", 2008, 0.2), ("RÉSEAU", 2009, 0.3)]);
    let find = |text, start, forward| {
        let search = Search::new(&table, text, |cell: Cell, _| cell.plain());
        search.next(&Rows::All(3), start, forward, &Progress::default()).unwrap()
    };
    assert_eq!(find("réseau", 1, true), Some((2, 0)));
    assert_eq!(find("réseau", 1, false), Some((0, 0)));
    assert_eq!(find("2008", 2, true), Some((1, 1)));
    assert_eq!(find("broker", 0, true), None);
}

#[test]
fn words_are_counted_commonest_first_and_lead_back_to_their_rows() {
    let counts =
        counted(&book(&[("a", 1, 0.1), ("b", 2, 0.2), ("b", 3, 0.3), ("", 4, 0.4)]), "network");
    assert_eq!(
        (counts.text(0, "network").unwrap().as_str(), counts.number(0, "share")),
        ("b", Some(0.5))
    );
    assert_eq!(counts.text(2, "network").unwrap(), "(empty)");
    let behind = counts.drill(0, &Progress::default()).unwrap();
    assert_eq!((behind.len(), behind.number(1, "year")), (2, Some(3.0)));
}

#[test]
fn many_numbers_are_counted_in_round_ranges() {
    let rows: Vec<_> =
        (0..1000).map(|n| ("a", n, f64::from(n) / 1000.0)).chain([("a", 0, f64::NAN)]).collect();
    let counts = counted(&book(&rows), "rate");
    assert_eq!(counts.len(), 21);
    assert!((0..20).all(|range| counts.number(range, "rows") == Some(50.0)));
    assert_eq!((counts.number(6, "rate"), counts.number(6, "up to")), (Some(0.3), Some(0.35)));
    assert_eq!((counts.number(20, "rate"), counts.number(20, "rows")), (None, Some(1.0)));
}

#[test]
fn a_histogram_of_years_keeps_the_place_of_a_missing_one() {
    let rows: Vec<_> = (2000..2020)
        .filter(|&year| year != 2001)
        .chain([2019])
        .map(|year| ("a", year, 0.0))
        .collect();
    let bins = counted(&book(&rows), "year").charts()[0].data.clone().unwrap();
    assert_eq!([0, 1, 19].map(|bin| bins.number(bin, "rows")), [1.0, 0.0, 2.0].map(Some));
}

#[test]
fn rows_meet_their_baseline_by_key_and_not_by_place() {
    let baseline = book(&[("a", 1, 0.25), ("b", 1, 0.5), ("c", 1, 0.5)]);
    let (table, comparison) =
        compare(&book(&[("b", 1, 0.75), ("d", 1, 0.1)]), baseline, &Progress::default()).unwrap();
    assert_eq!(
        (table.number(0, "rate_change"), table.number(1, "rate_change")),
        (Some(0.25), None)
    );
    assert_eq!(comparison.remark().unwrap(), "Rows since the baseline: 1 new, 2 gone.");
}

#[test]
fn other_segments_are_not_compared() {
    let baseline = Table::of("book", &[0.5])
        .index("year", "", |_| 1)
        .rate("rate", "", |&rate| rate)
        .done()
        .unwrap();
    let (table, comparison) =
        compare(&book(&[("a", 1, 0.75)]), baseline, &Progress::default()).unwrap();
    assert_eq!(table.columns().len(), 3);
    assert!(comparison.remark().unwrap().contains("other segments"));
}
