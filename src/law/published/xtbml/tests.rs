//! Small files in each of the published shapes.

use rand::RngExt;

use super::*;

fn read(xml: &str) -> Result<Curve> {
    Ok(read_xtbml(xml, None, "choose")?.curve)
}

fn file(kind: &str, axes: &[&str], values: &str) -> String {
    let axes: String =
        axes.iter().map(|axis| format!("<AxisDef><AxisName>{axis}</AxisName></AxisDef>")).collect();
    format!(
        "<XTbML><ContentType>{kind}</ContentType>\n\
         <Table><MetaData>{axes}</MetaData>\n<Values>{values}</Values></Table></XTbML>"
    )
}

fn by_generation() -> String {
    let ages = r#"<Axis t="60"><Axis><Y t="1950"></Y><Y t="1951">1</Y></Axis></Axis>
            <Axis t="61"><Axis><Y t="1950">1</Y><Y t="1951">0.5</Y></Axis></Axis>
            <Axis t="62"><Axis><Y t="1950">0.75</Y><Y t="1951">0</Y></Axis></Axis>"#;
    file("Generational Mortality", &["Age", "Year"], ages)
}

#[test]
fn rates_by_age() {
    let table =
        read(&file("Insured", &["Age"], r#"<Axis><Y t="1">0.1</Y><Y t="2">1</Y></Axis>"#)).unwrap();
    let Curve::Period(rates) = table else { panic!() };
    assert_eq!([0, 1, 2].map(|age| rates.at(age)), [None, Some(0.1), Some(1.0)]);
}

#[test]
fn survivors_by_generation_become_rates() {
    let Curve::Generational { first_birth_year: 1950, generations } =
        read(&by_generation()).unwrap()
    else {
        panic!()
    };
    assert_eq!([60, 61, 62].map(|age| generations[0].at(age)), [None, Some(0.25), Some(1.0)]);
    assert_eq!([60, 61].map(|age| generations[1].at(age)), [Some(0.5), Some(1.0)]);
}

#[test]
fn faults_are_named() {
    let error = |xml: &str| read(xml).unwrap_err().to_string();
    assert_eq!(error(&file("", &["Age"], r#"<Y t="1">x</Y>"#)), "line 3: \"x\" is not a number");
    assert_eq!(
        error(&file("", &["Age"], r#"<Y t="1">0.1</Y><Y t="3">0.1</Y>"#)),
        "there is no value at 2"
    );
    assert!(error(&by_generation().replace("</Table></XTbML>", "")).contains("cut short"));
    assert!(error(&by_generation().replace(">1<", ">0.1<")).contains("calendar year"));
}

#[test]
fn mutated_files_give_rates_or_an_error() {
    let sound = by_generation();
    let mut random = crate::base::math::random::stream(1, 0);
    let pieces = [
        "<",
        ">",
        "\"",
        "-",
        "9",
        "2147483647",
        "e999",
        "<Y t=\"-1\">",
        "</Axis>",
        "<Table>",
        "é",
        "&",
        "<ScalingFactor>-9</ScalingFactor>",
    ];
    for _ in 0..3000 {
        let mut xml = sound.clone();
        let start = random.random_range(0..xml.len());
        let end = xml.len().min(start + random.random_range(0..5));
        xml.replace_range(start..end, pieces[random.random_range(0..pieces.len())]);
        if let Ok(Curve::Generational { generations, .. }) = read(&xml) {
            let mut rates = generations
                .iter()
                .flat_map(|rates| (0..rates.len()).filter_map(|age| rates.at(age)));
            assert!(rates.all(|rate| (0.0..=1.0).contains(&rate)), "{xml}");
        }
    }
}

fn table(axes: &[&str], description: &str, values: &str) -> String {
    let whole = file("", axes, values).replace(
        "<MetaData>",
        &format!("<MetaData><TableDescription>{description}</TableDescription>"),
    );
    whole[whole.find("<Table>").unwrap()..].replace("</XTbML>", "")
}

#[test]
fn the_first_policy_year_is_duration_0() {
    let first_two = |values: &str| {
        let Curve::Period(rates) = read(&file("", &["Duration"], values)).unwrap() else {
            panic!()
        };
        [rates.at(0), rates.at(1)]
    };
    assert_eq!(first_two(r#"<Y t="1">0.2</Y><Y t="2">0.1</Y>"#), [Some(0.2), Some(0.1)]);
    assert_eq!(first_two(r#"<Y t="0">0.2</Y><Y t="1">0.1</Y>"#), [Some(0.2), Some(0.1)]);
    assert_eq!(first_two(r#"<Y t="2">0.1</Y>"#), [None, Some(0.1)]);
}

#[test]
fn select_rates_come_first_in_either_nesting() {
    // AM92 at 17: q[17] = 0.000427, q[17]+1 = 0.000552 and q19 = 0.000587.
    let ultimate = table(&["Age"], "", r#"<Y t="19">0.000587</Y><Y t="20">0.000582</Y>"#);
    let by_age = r#"<Axis t="17"><Y t="1">0.000427</Y><Y t="2">0.000552</Y></Axis>"#;
    let by_duration = r#"<Axis t="1"><Y t="17">0.000427</Y></Axis>
    <Axis t="2"><Y t="17">0.000552</Y></Axis>"#;
    let attained = r#"<Axis t="17"><Y t="1">0.000427</Y></Axis>
    <Axis t="18"><Y t="2">0.000552</Y></Axis>"#;
    for (description, values) in [("", by_age), ("", by_duration), ("q[x-t]+t", attained)] {
        for axes in [["Age", "Duration"], ["Duration", "Age"]] {
            let xml = format!("<XTbML>{}{ultimate}</XTbML>", table(&axes, description, values));
            let Curve::Select { by_issue_age, .. } = read(&xml).unwrap() else { panic!() };
            let rates = [17, 18, 19].map(|age| by_issue_age[17].at(age));
            assert_eq!(rates, [0.000427, 0.000552, 0.000587].map(Some));
            assert_eq!(by_issue_age[20].at(20), Some(0.000582));
        }
    }
}

#[test]
fn one_of_several_tables_is_chosen_by_number_or_by_words() {
    let one = |basis, rate| {
        table(&["Duration"], &format!("Lapses by {basis}"), &format!("<Y t='1'>{rate}</Y>"))
    };
    let xml = format!("<XTbML>{}{}</XTbML>", one("number", 0.1), one("amount", 0.2));
    assert_eq!(
        read(&xml).unwrap_err().to_string(),
        "it holds 2 tables; choose: 1 (number), 2 (amount)"
    );
    for chosen in ["2", "Amount"] {
        let curve = read_xtbml(&xml, Some(chosen), "").unwrap().curve;
        assert_eq!(curve, Curve::Period(Rates::new([Some(0.2)])));
    }
}

#[test]
fn a_scale_is_not_a_law_and_declared_axes_may_be_swapped() {
    assert!(read(&file("Projection Scale", &["Age"], r#"<Y t="1">0.01</Y>"#)).is_err());
    let swapped = by_generation().replace(">Age<", ">X<").replace(">Year<", ">Age<");
    assert_eq!(read(&swapped.replace(">X<", ">Year<")), read(&by_generation()));
}
