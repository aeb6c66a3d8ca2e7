//! What the terminal can show. Views draw in Unicode and colour; one last pass takes away what it
//! cannot.
//!
//! Text keeps the terminal's own colours, so it reads on any theme, and nothing is said by colour
//! alone.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};
use unicode_width::UnicodeWidthStr;

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = PLAIN.add_modifier(Modifier::BOLD);
pub const FAINT: Style = PLAIN.add_modifier(Modifier::DIM);
pub const SELECTED: Style = PLAIN.add_modifier(Modifier::REVERSED);
pub const ALERT: Style = STRONG.fg(Color::Red);

/// The colour of a chart's series, among the sixteen that show on both light and dark backgrounds.
pub fn series(number: usize) -> Style {
    const COLOURS: [Color; 5] =
        [Color::Cyan, Color::Magenta, Color::Green, Color::Red, Color::LightBlue];
    PLAIN.fg(COLOURS[number % COLOURS.len()])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Glyphs {
    Braille,
    Blocks,
    Ascii,
}

#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub glyphs: Glyphs,
    pub colour: bool,
}

impl Look {
    pub fn detect(ascii: bool, blocks: bool) -> Look {
        let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
        let term = variable("TERM").unwrap_or_default();
        let glyphs = if ascii {
            Glyphs::Ascii
        } else if blocks || term.starts_with("putty") || term == "linux" {
            Glyphs::Blocks
        } else {
            Glyphs::Braille
        };
        Look { glyphs, colour: variable("NO_COLOR").is_none() && term != "dumb" }
    }

    pub fn is_ascii(self) -> bool {
        self.glyphs == Glyphs::Ascii
    }

    pub fn finish(self, buffer: &mut Buffer) {
        if self.is_ascii() {
            spell_signs(buffer);
        }
        let mut covered = 0;
        for cell in &mut buffer.content {
            if !self.colour {
                cell.set_fg(Color::Reset).set_bg(Color::Reset);
            }
            let first = cell.symbol().chars().next().unwrap_or(' ');
            if covered > 0 {
                covered -= 1;
                cell.set_char('?');
            } else if self.is_ascii() && !cell.symbol().is_ascii() {
                covered = cell.symbol().width().saturating_sub(1);
                cell.set_char(in_ascii(first));
            } else if let std::borrow::Cow::Owned(_) = crate::base::text::printable(cell.symbol()) {
                cell.set_char('?');
            }
        }
    }
}

/// One character would change what these signs mean, so they take the spaces beside them.
fn spell_signs(buffer: &mut Buffer) {
    const SPELLINGS: [([&str; 3], &str); 5] = [
        ([" ", "±", " "], "+/-"),
        ([" ", "≤", " "], " <="),
        ([" ", "≥", " "], " >="),
        ([" ", "±", ""], "+-"),
        (["±", " ", ""], "+-"),
    ];
    for start in 0..buffer.content.len().saturating_sub(2) {
        let cells = &mut buffer.content[start..start + 3];
        let is_there = |signs: &[&str; 3]| {
            cells.iter().zip(signs).all(|(cell, sign)| sign.is_empty() || cell.symbol() == *sign)
        };
        if let Some((_, spelling)) = SPELLINGS.iter().find(|(signs, _)| is_there(signs)) {
            for (cell, c) in cells.iter_mut().zip(spelling.chars()) {
                cell.set_char(c);
            }
        }
    }
}

fn in_ascii(c: char) -> char {
    #[rustfmt::skip]
    const STAND_INS: &[(&str, char)] = &[
        ("─━−–—", '-'), ("│┃", '|'), ("┌┐└┘├┤┬┴┼±", '+'), ("█▇▉▊▋▌▐", '#'), ("▓", '%'), ("▒▄▅▆", '='),
        ("░", ':'), ("▁▂▃", '_'), ("·", '.'), ("…≈", '~'), ("•●°", 'o'), ("×", 'x'), ("÷", '/'),
        ("‹◄←≤«", '<'), ("›►→≥»", '>'), ("▲↑", '^'), ("▼↓", 'v'), ("’‘", '\''), ("“”", '"'),
        ("\u{a0}\u{202f}", ' '), ("Δ", 'd'), ("€ÉÈÊË", 'E'), ("²", '2'), ("₁", '1'), ("₂", '2'),
        ("àâäáãåα", 'a'), ("éèêë", 'e'), ("îïíì", 'i'), ("ôöóòõøœ", 'o'), ("ùûüúμ", 'u'),
        ("ç", 'c'), ("ñ", 'n'), ("ÿý", 'y'), ("ÀÂÄÁÃÅ", 'A'), ("ÎÏÍÌ", 'I'), ("ÔÖÓÒÕØŒ", 'O'),
        ("ÙÛÜÚ", 'U'), ("Ç", 'C'), ("Ñ", 'N'), ("λ", 'l'), ("γ", 'g'), ("ρ", 'r'), ("χ", 'X'),
        ("σß", 's'), ("Σ", 'S'),
    ];
    let stand_in = STAND_INS.iter().find(|(originals, _)| originals.contains(c));
    stand_in.map_or(if c.is_ascii() { c } else { '?' }, |(_, stand_in)| *stand_in)
}
