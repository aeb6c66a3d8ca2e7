//! Giving each distinct text a small number, quickly.

use std::ops::Range;

use foldhash::HashMap;

use crate::base::error::Result;
use crate::base::table::{Key, Labels, number_rows};
use crate::input::limits;

#[derive(Debug, Default)]
pub struct Coder {
    code_of: HashMap<String, u32>,
    pub codes: Vec<u32>,
}

impl Coder {
    fn code(&mut self, name: &str) -> u32 {
        self.code_of.get(name).copied().unwrap_or_else(|| {
            let code = self.code_of.len() as u32;
            self.code_of.insert(name.to_owned(), code);
            code
        })
    }

    pub fn push(&mut self, name: &str) {
        let code = self.code(name);
        self.codes.push(code);
    }

    /// Adds `count` raw fields of a block. `decode` sees each spelling once.
    #[inline(never)]
    pub fn extend(
        &mut self,
        block: &[u8],
        count: usize,
        field: impl Fn(usize) -> Range<usize> + Copy,
        decode: &dyn Fn(&[u8]) -> String,
    ) {
        let first = self.codes.len();
        self.codes.resize(first + count, 0);
        let first_rows = number_rows(
            &mut self.codes[first..],
            #[inline(always)]
            move |row| {
                let field = field(row);
                Key::Text(&block[field.start..], field.end.wrapping_sub(field.start))
            },
        );
        let code = |&row: &usize| self.code(&decode(&block[field(row)]));
        let recoded: Vec<u32> = first_rows.iter().map(code).collect();
        if !recoded.iter().copied().eq(0..recoded.len() as u32) {
            self.codes[first..].iter_mut().for_each(|code| *code = recoded[*code as usize]);
        }
    }

    pub fn append(&mut self, later: Coder) -> Result<()> {
        let Labels { names, codes, .. } = later.finish();
        self.code_of.try_reserve(names.len()).map_err(|_| limits::memory_error())?;
        let mut recode = |name| {
            let next = self.code_of.len() as u32;
            *self.code_of.entry(name).or_insert(next)
        };
        let recoded: Vec<u32> = names.into_iter().map(&mut recode).collect();
        limits::reserve(&mut self.codes, codes.len())?;
        // Clamped, a look-up cannot fail, and the loop has no branch.
        let Some(last) = recoded.len().checked_sub(1) else { return Ok(()) };
        let recoded = &recoded[..=last];
        self.codes.extend(codes.iter().map(move |&code| recoded[last.min(code as usize)]));
        Ok(())
    }

    /// Names are in order of first appearance.
    pub fn finish(self) -> Labels {
        let mut names = vec![String::new(); self.code_of.len()];
        self.code_of.into_iter().for_each(|(name, code)| names[code as usize] = name);
        Labels { names, codes: self.codes, ordered: false }
    }
}
