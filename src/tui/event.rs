//! What can happen to the workbench, and what it can ask of the terminal.

use crossterm::event::KeyEvent;

use super::work;

/// What only the terminal can do.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Quit,
    Die(i32),
    Suspend,
    Repaint,
    Copy(String),
}

/// All that can happen to the workbench.
pub enum Event {
    Key(KeyEvent),
    Paste(String),
    Resize,
    Finished(Box<work::Finished>),
    /// A signal asks for what a key could.
    Signal(Effect),
}
