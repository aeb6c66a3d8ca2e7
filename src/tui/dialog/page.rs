//! Text to read.

use std::cell::Cell;

use crossterm::event::KeyEvent;
use ratatui::style::Style;

use super::reply::Reply;
use crate::tui::keys;
use crate::tui::keys::Intent;

/// Text to read. Each paragraph hangs beside its label, if it has one.
#[derive(Default)]
pub struct Page {
    pub title: &'static str,
    pub paragraphs: Vec<(String, String, Style)>,
    pub top: Cell<usize>,
    /// Lines in all and lines in view, as last drawn.
    pub extent: Cell<(usize, usize)>,
}

impl Page {
    pub fn key(&self, key: KeyEvent) -> Reply {
        let (lines, room) = self.extent.get();
        match keys::intent(key) {
            Some(Intent::Move(motion)) => {
                self.top.set(motion.down_list(
                    self.top.get(),
                    lines.saturating_sub(room) + 1,
                    room,
                ));
                Reply::Stay
            }
            Some(Intent::Help | Intent::Details | Intent::Quit | Intent::Open) => Reply::Close,
            _ => Reply::Stay,
        }
    }
}
