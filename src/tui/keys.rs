//! The one table of keys. It turns a key into an intent, and it draws the help.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::base::table::query::Direction;
use crate::study::Topic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intent {
    Pane(Topic),
    SwitchFocus,
    Move(Motion),
    Open,
    Back,
    PickTable,
    NextTable,
    PreviousTable,
    NextChart,
    Overlay,
    Zoom,
    Details,
    Search,
    NextMatch,
    PreviousMatch,
    Filter,
    Sort(Direction),
    Frequency,
    EditSections,
    Reset,
    Adopt,
    Regroup,
    NextLaw,
    WriteExample,
    Mapping,
    Undo,
    Redo,
    Pin,
    Unpin,
    Export,
    Copy,
    Palette,
    Help,
    Cancel,
    Rerun,
    Suspend,
    Repaint,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Up,
    Down,
    PageUp,
    PageDown,
    First,
    Last,
    Left,
    Right,
    Leftmost,
    Rightmost,
}

impl Motion {
    /// Where the motion leads from `place` in a vertical list of `count` items.
    pub fn down_list(self, place: usize, count: usize, page: usize) -> usize {
        let place = match self {
            Motion::Up => place.saturating_sub(1),
            Motion::Down => place + 1,
            Motion::PageUp => place.saturating_sub(page.max(1)),
            Motion::PageDown => place + page.max(1),
            Motion::First => 0,
            Motion::Last => count,
            _ => place,
        };
        place.min(count.saturating_sub(1))
    }

    /// The same motion, turned from sideways to vertical.
    pub fn sideways(self) -> Option<Motion> {
        match self {
            Motion::Left => Some(Motion::Up),
            Motion::Right => Some(Motion::Down),
            Motion::Leftmost => Some(Motion::First),
            Motion::Rightmost => Some(Motion::Last),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Char(char),
    Ctrl(char),
    Named(KeyCode),
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Key {
        match event.code {
            KeyCode::Char(c) if event.modifiers.contains(KeyModifiers::CONTROL) => Key::Ctrl(c),
            KeyCode::Char(c) => Key::Char(c),
            code => Key::Named(code),
        }
    }
}

/// A line of the help.
pub struct Binding {
    pub label: &'static str,
    pub help: &'static str,
    pub keys: &'static [(Key, Intent)],
}

const fn bind(label: &'static str, help: &'static str, keys: &'static [(Key, Intent)]) -> Binding {
    Binding { label, help, keys }
}

#[rustfmt::skip]
pub const BINDINGS: &[(&str, &[Binding])] = {
    use {Intent::*, Key::*, KeyCode as Code, Motion::*};
    &[
        ("Move", &[
            bind("1-7", "Change pane", &[
                (Char('1'), Pane(Topic::Data)), (Char('2'), Pane(Topic::Laws)),
                (Char('3'), Pane(Topic::Backtest)), (Char('4'), Pane(Topic::Shocks)),
                (Char('5'), Pane(Topic::Value)), (Char('6'), Pane(Topic::Alm)),
                (Char('7'), Pane(Topic::Capital)),
            ]),
            bind("Tab", "Go between the settings and the table", &[
                (Named(Code::Tab), SwitchFocus), (Named(Code::BackTab), SwitchFocus),
            ]),
            bind("arrows hjkl", "Move", &[
                (Named(Code::Up), Move(Up)), (Named(Code::Down), Move(Down)),
                (Named(Code::Left), Move(Left)), (Named(Code::Right), Move(Right)),
                (Char('k'), Move(Up)), (Char('j'), Move(Down)), (Char('h'), Move(Left)),
                (Char('l'), Move(Right)),
            ]),
            bind("PgUp PgDn", "Move by a page", &[
                (Named(Code::PageUp), Move(PageUp)), (Named(Code::PageDown), Move(PageDown)),
                (Ctrl('b'), Move(PageUp)), (Ctrl('f'), Move(PageDown)),
            ]),
            bind("g G", "First and last row", &[
                (Char('g'), Move(First)), (Char('G'), Move(Last)),
                (Named(Code::Home), Move(First)), (Named(Code::End), Move(Last)),
            ]),
            bind("0 $", "First and last column", &[
                (Char('0'), Move(Leftmost)), (Char('$'), Move(Rightmost)),
            ]),
            bind("Enter", "Edit the setting, or open what lies behind the row", &[
                (Named(Code::Enter), Open),
            ]),
            bind("Esc", "Go back; then clear the filter and the sort", &[(Named(Code::Esc), Back)]),
        ]),
        ("Look", &[
            bind("t", "Pick one of the pane's tables", &[(Char('t'), PickTable)]),
            bind("< >", "Previous and next table", &[
                (Char('<'), PreviousTable), (Char('>'), NextTable), (Char(','), PreviousTable),
                (Char('.'), NextTable),
            ]),
            bind("c", "Next chart; a lone one is enlarged", &[(Char('c'), NextChart)]),
            bind("o", "Overlay the segments on one chart", &[(Char('o'), Overlay)]),
            bind("z", "Zoom: the table, the chart, then both again", &[(Char('z'), Zoom)]),
            bind("i", "Warnings, notes and the whole row", &[(Char('i'), Details)]),
            bind("/ n N", "Search the table or the settings; next and previous match", &[
                (Char('/'), Search), (Char('n'), NextMatch), (Char('N'), PreviousMatch),
            ]),
            bind("&", "Filter the rows by a text or a condition", &[(Char('&'), Filter)]),
            bind("[ ]", "Sort by the column, up and down", &[
                (Char('['), Sort(Direction::Ascending)), (Char(']'), Sort(Direction::Descending)),
            ]),
            bind("F", "Frequency table of the column", &[(Char('F'), Frequency)]),
        ]),
        ("Change", &[
            bind("e", "Edit the pane's sections as TOML", &[(Char('e'), EditSections)]),
            bind("x Del", "Put the setting back to its default", &[
                (Char('x'), Reset), (Named(Code::Delete), Reset),
            ]),
            bind("a", "Adopt the row: its remedy, its law or its method", &[(Char('a'), Adopt)]),
            bind("R", "Regroup the rows by other columns", &[(Char('R'), Regroup)]),
            bind("L", "Back-test the next law", &[(Char('L'), NextLaw)]),
            bind("w", "Write an example of a file that the study needs", &[
                (Char('w'), WriteExample),
            ]),
            bind("m", "Map the extract's columns and causes", &[(Char('m'), Mapping)]),
            bind("u U", "Undo and redo", &[
                (Char('u'), Undo), (Char('U'), Redo), (Ctrl('r'), Redo),
            ]),
            bind("b B", "Pin the study as the baseline; drop the baseline", &[
                (Char('b'), Pin), (Char('B'), Unpin),
            ]),
        ]),
        ("Keep", &[
            bind("Ctrl-S", "Export the table as .csv, .json, .txt or .xlsx", &[
                (Ctrl('s'), Export),
            ]),
            bind("y", "Copy the table, with a file as fallback", &[(Char('y'), Copy)]),
            bind(":", "Command palette; :w saves the study", &[(Char(':'), Palette)]),
        ]),
        ("Program", &[
            bind("? F1", "Help", &[(Char('?'), Help), (Named(Code::F(1)), Help)]),
            bind("Ctrl-C", "Cancel the running work", &[(Ctrl('c'), Cancel)]),
            bind("r", "Run again, reading the files that have changed", &[(Char('r'), Rerun)]),
            bind("Ctrl-Z", "Suspend", &[(Ctrl('z'), Suspend)]),
            bind("Ctrl-L", "Draw the screen again", &[(Ctrl('l'), Repaint)]),
            bind("q", "Quit, asking first if the study has unsaved changes", &[(Char('q'), Quit)]),
        ]),
    ]
};

pub fn all() -> impl Iterator<Item = &'static (Key, Intent)> {
    BINDINGS.iter().flat_map(|(_, bindings)| *bindings).flat_map(|binding| binding.keys)
}

pub fn intent(event: KeyEvent) -> Option<Intent> {
    all().find(|(key, _)| *key == Key::from(event)).map(|(_, intent)| *intent)
}

/// The motion of a key that is neither a letter nor of use in a line of text.
pub fn motion_while_typing(event: KeyEvent) -> Option<Motion> {
    match event.code {
        KeyCode::Up => Some(Motion::Up),
        KeyCode::Down => Some(Motion::Down),
        KeyCode::PageUp => Some(Motion::PageUp),
        KeyCode::PageDown => Some(Motion::PageDown),
        _ => None,
    }
}
