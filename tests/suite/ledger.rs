//! Ledgers as accounts give them: with totals, unknown amounts and dated transactions.

use lapselab::Study;

use crate::support::{Scratch, assert_refused, numbers, texts, with};

fn ledger(scratch: &Scratch, content: &str) -> Study {
    scratch.write("ledger.csv", content);
    scratch.study("[ledger]\npath = 'ledger.csv'")
}

fn totals(study: &Study, column: &str) -> Vec<f64> {
    numbers(&study.run("ledger.totals").unwrap(), column)
}

#[test]
fn only_an_empty_amount_is_zero() {
    let scratch = Scratch::new();
    let rows = "1,2020,1000,#N/A\n2,2020,2000,-\n3,2020,500,500\n4,2020,40,\n";
    let study = ledger(&scratch, &format!("id,year,opening_reserve,surrendered\n{rows}"));
    assert_refused(&study, "ledger.totals", &["2 of 4", "#N/A", "ledger.empty"]);
    let lenient = with(&study, &["ledger.reject_limit=1"]);
    assert_eq!(totals(&lenient, "opening_reserve"), [540.0]);
    assert_eq!(totals(&with(&lenient, &["ledger.empty=-"]), "opening_reserve"), [2540.0]);
}

#[test]
fn totals_are_left_out_and_segments_that_sound_like_them_are_not() {
    let scratch = Scratch::new();
    let rows = [
        "Agency,Euro,2020,100,1",
        "Agency,Total Return,2020,200,2",
        "Agency Total,,2020,300,3",
        "Broker,Euro,2020,400,4",
        "Broker,Sous-total,2020,400,4",
        "All,All,2020,700,7",
        "Agency,Euro,2021,10,1",
        "Broker,Euro,2021,20,1",
        ",,2021,30,2",
        "Grand total,,,730,9",
    ];
    let header = "network,product,year,opening_reserve,surrendered";
    let study = ledger(&scratch, &format!("{header}\n{}\n", rows.join("\n")));
    assert_eq!(totals(&study, "opening_reserve"), [700.0, 30.0]);
    assert_eq!(numbers(&study.run("data.rejected").unwrap(), "line"), [4., 6., 7., 10., 11.]);

    let rows = "A1,2020,5,0\nA2,2020,7,7\nTOTAL,2020,12,7\n";
    let study = ledger(&scratch, &format!("id,year,opening_reserve,surrendered\n{rows}"));
    assert_eq!(totals(&study, "surrendered"), [7.0]);
}

fn warnings(study: &Study) -> String {
    study.run("ledger.totals").unwrap().warnings().concat()
}

#[test]
fn a_total_under_any_name_is_left_out_or_pointed_out() {
    let scratch = Scratch::new();
    let with_last = |label: &str| {
        let rows = format!("1,2020,1200,70\n2,2020,800,50\n{label},2020,2000,120\n");
        ledger(&scratch, &format!("product,year,opening_reserve,surrendered\n{rows}"))
    };
    for label in ["S/Total", "S/T", "Tot.", "Gesamtergebnis", "(All)", "TOTAL_2020", "*", ""] {
        assert_eq!(totals(&with_last(label), "opening_reserve"), [2000.0], "{label}");
    }
    let unsure = with_last("Company");
    assert_eq!(totals(&unsure, "opening_reserve"), [4000.0]);
    assert!(warnings(&unsure).contains("line 4: \"Company\" equals the sum"));

    let rows = "A,x,2020,700,40\nA,y,2020,500,30\nA,,2020,1200,70\n\
                B,x,2020,800,50\nB,,2020,800,50\n,,2020,2000,120\n";
    let nested = ledger(&scratch, &format!("net,product,year,opening_reserve,surrendered\n{rows}"));
    assert_eq!(totals(&nested, "opening_reserve"), [2000.0]);
}

#[test]
fn a_filler_of_nines_is_pointed_out() {
    let scratch = Scratch::new();
    let study =
        ledger(&scratch, "id,year,opening_reserve,surrendered\n1,2020,5,0\n2,2020,99999999.99,0\n");
    assert!(warnings(&study).contains("line 3: opening_reserve is all nines"));
}

const TRANSACTIONS: &str = "[ledger]\npath = 'reserves.csv'\nreject_limit = 0.5\n\
    [ledger.transactions]\npath = { path = 'moves.csv', date_format = '%d/%m/%Y' }\n\
    columns = { id = 'Police', amount = 'Montant' }\n\
    types = { surrender = 'RT', partial = 'RP', other = 'Prime' }";

fn with_transactions(scratch: &Scratch, rows: &str) -> Study {
    let reserves = "A,2019,90\nA,2020,100\nB,2020,200\nA,2021,80\nC,2021,50\n";
    scratch.write("reserves.csv", format!("id,year,opening_reserve\n{reserves}"));
    scratch.write("moves.csv", format!("Police;date;type;Montant\n{rows}"));
    scratch.study(TRANSACTIONS)
}

#[test]
fn transactions_add_up_by_contract_and_year() {
    let scratch = Scratch::new();
    let rows = "A;01/02/2020;RP;12,5\nA;31/12/2020;rp;7,5\nB;05/06/2020;RT;204\n\
                A;01/01/2021;Prime;1000\nC;01/03/2021;death;51\nD;01/03/2021;RT;9\n";
    let study = with_transactions(&scratch, rows);
    assert_eq!(totals(&study, "year"), [2020.0, 2021.0], "nothing is known of 2019");
    assert_eq!(totals(&study, "surrendered"), [204.0, 0.0]);
    assert_eq!(totals(&study, "partial"), [20.0, 0.0]);
    assert_eq!(totals(&study, "death"), [0.0, 51.0]);
    assert_eq!(texts(&study.run("data.rejected").unwrap(), "id"), ["A", "D"]);
    let covered = with(&study, &["ledger.transactions.years=[2019, 2021]"]);
    assert_eq!(totals(&covered, "opening_reserve"), [90.0, 300.0, 130.0]);
}

#[test]
fn an_unknown_transaction_is_never_zero() {
    let scratch = Scratch::new();
    let study = with_transactions(&scratch, "A;01/02/2020;RP;NC\nB;05/06/2020;RT;-204\n");
    assert_eq!(totals(&study, "opening_reserve"), [200.0]);
    assert_eq!(totals(&study, "surrendered"), [204.0]);
    let study = with_transactions(&scratch, "A;01/02/2020;Rachat;5\n");
    assert_refused(&study, "ledger.totals", &["ledger.transactions.types", "Rachat"]);
}

#[test]
fn transactions_that_are_undated_doubled_or_cut_short_are_not_passed_over() {
    let scratch = Scratch::new();
    let rows = "A;01/02/2021;RP;1\n".repeat(3) + "A;01/01/1900;RT;5\nTotal;;;8\n";
    let study = with_transactions(&scratch, &rows);
    assert_eq!(totals(&study, "year"), [2021.0], "a placeholder covers no year");
    assert!(warnings(&study).contains("2 of 5 rows rejected"));

    let study = with_transactions(&scratch, &"B;05/06/2020;RT;204\n".repeat(2));
    assert!(warnings(&study).contains("line 3: a contract leaves a second time"));

    let month =
        |month| format!("A;15/{:02}/{};RP;1\n", 1 + month % 12, 2020 + month / 12).repeat(15);
    let study = with_transactions(&scratch, &(0..17).map(month).collect::<String>());
    assert!(warnings(&study).contains("no transaction in 7 months, from 2021-06"));
}
