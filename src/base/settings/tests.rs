use std::collections::BTreeMap;

use super::*;

choices! {
    enum Colour { Red = "red", DarkBlue = "dark-blue" }
}

settings! {
    struct Paint {
        /// Its colour.
        colour: Colour = Colour::Red,
        /// Its share of water.
        water: f64 = 0.1 => 0..=1,
    }
}

settings! {
    struct House {
        /// Its street.
        r#where: Option<String> = None,
        /// The paint of the walls.
        paint: Flat<Paint> = Flat::default(),
        /// The paint of the door.
        door: Paint = Paint { colour: Colour::DarkBlue, water: 0.0 },
        /// Rooms that differ from the walls.
        rooms: BTreeMap<String, Overrides<Paint>> = BTreeMap::new(),
    }
}

fn house(text: &str) -> Result<House> {
    House::read(&text.parse::<Fields>().unwrap().into(), &Key::new("house"))
}

#[test]
fn overrides_change_only_what_they_name() {
    let house = house("where = 'here'\nwater = 0.3\nrooms.hall.colour = 'dark-blue'").unwrap();
    assert_eq!(house.r#where.as_deref(), Some("here"));
    assert_eq!(
        house.rooms["hall"].applied_to(&house.paint).unwrap(),
        Paint { colour: Colour::DarkBlue, water: 0.3 }
    );
    assert_eq!(House::read(&house.write().unwrap(), &Key::default()).unwrap(), house);
}

#[test]
fn a_group_given_in_part_keeps_its_own_defaults() {
    assert_eq!(
        house("door.water = 0.5").unwrap().door,
        Paint { colour: Colour::DarkBlue, water: 0.5 }
    );
}

#[test]
fn errors_name_the_key_and_the_fix() {
    let error = |text| house(text).unwrap_err().to_string();
    assert_eq!(
        error("color = 'red'"),
        "house.color: unknown key; the nearest known key is house.colour"
    );
    assert_eq!(
        error("rooms.'a b'.water = 15"),
        "house.rooms.\"a b\".water: 15 is outside the limits, 0 to 1; rates are fractions, so 15% \
         is 0.15"
    );
    assert_eq!(
        error("colour = 'green'"),
        "house.colour: found \"green\", expected one of \"red\", \"dark-blue\""
    );
    assert!(error("water = nan").starts_with("house.water: "));
}
