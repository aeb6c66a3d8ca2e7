//! Keys and pasted text.

use super::*;

#[test]
fn pasted_text_is_never_run_as_keys() {
    let mut bench = Bench::new();
    bench.app.update(Event::Paste("q".into()));
    bench.press(":").app.update(Event::Paste("q\n".into()));
    assert_eq!((&bench.app.effect, bench.app.dialogs.len()), (&None, 1));
}

#[test]
fn no_key_has_two_meanings() {
    assert!(keys::all().all(|(key, _)| keys::all().filter(|(other, _)| other == key).count() == 1));
}

#[test]
fn random_keys_and_resizes_never_panic() {
    // Without the keys that write files.
    let writes = |intent| {
        matches!(
            intent,
            Intent::Export | Intent::Copy | Intent::WriteExample | Intent::Palette | Intent::Quit
        )
    };
    let keys: Vec<_> =
        keys::all().filter(|(_, intent)| !writes(*intent)).map(|(key, _)| *key).collect();
    let mut bench = Bench::new();
    let mut random = crate::base::math::random::stream(7, 0);
    for _ in 0..1500 {
        let key = match keys[random.random_range(0..keys.len())] {
            _ if random.random_bool(0.2) => {
                [KeyCode::Enter, KeyCode::Esc, KeyCode::Tab][random.random_range(0..3)].into()
            }
            Key::Char(c) => KeyCode::Char(c).into(),
            Key::Ctrl(c) => KeyEvent::new(KeyCode::Char(c), KeyModifiers::CONTROL),
            Key::Named(code) => code.into(),
        };
        bench.app.update(Event::Key(key));
        bench.settle();
        bench.size = (random.random_range(0..90), random.random_range(0..26));
        assert!(!bench.screen().contains("internal error"), "{}", bench.screen());
    }
}
