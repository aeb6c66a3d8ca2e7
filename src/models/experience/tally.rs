//! How many times each small integer occurs.

/// An array where the marks are many and a list where they are few, so that memory follows the
/// smaller of the two.
#[derive(Clone, Default)]
pub struct Tally {
    counts: Vec<u32>,
    /// Marks beyond the array.
    loose: Vec<u32>,
    highest: u32,
}

impl Tally {
    #[inline(always)]
    pub fn add(&mut self, mark: u32) {
        match self.counts.get_mut(mark as usize) {
            Some(count) => *count += 1,
            None => self.add_loose(mark),
        }
    }

    #[cold]
    fn add_loose(&mut self, mark: u32) {
        self.loose.push(mark);
        self.highest = self.highest.max(mark);
        if 2 * self.loose.len() + self.counts.len() > self.highest as usize {
            self.widen(self.highest as usize + 1);
        }
    }

    fn widen(&mut self, len: usize) {
        self.counts.resize(len.max(self.counts.len()), 0);
        self.loose
            .retain(|&mark| self.counts.get_mut(mark as usize).map(|count| *count += 1).is_none());
        self.loose.shrink_to_fit();
    }

    pub fn merged(mut self, other: Tally) -> Tally {
        self.highest = self.highest.max(other.highest);
        self.loose.extend(other.loose);
        self.widen(other.counts.len());
        self.counts.iter_mut().zip(other.counts).for_each(|(count, more)| *count += more);
        self
    }

    pub fn highest(&self) -> u32 {
        self.highest
    }

    /// Each mark and a count, in order. A mark may come several times.
    pub fn into_counts(mut self) -> impl Iterator<Item = (u32, u32)> {
        self.loose.sort_unstable();
        (0..)
            .zip(self.counts)
            .filter(|&(_, count)| count > 0)
            .chain(self.loose.into_iter().map(|mark| (mark, 1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrays_and_lists_merge_in_order() {
        let tally = |marks: &[u32]| {
            let mut tally = Tally::default();
            marks.iter().for_each(|&mark| tally.add(mark));
            tally
        };
        let dense = tally(&[3, 1, 3, 900]);
        let sparse = tally(&[5000, 3, 70]);
        assert!(dense.counts.len() == 4 && sparse.counts.is_empty());
        let counts: Vec<_> = sparse.merged(dense).into_counts().collect();
        assert_eq!(counts, [(1, 1), (3, 3), (70, 1), (900, 1), (5000, 1)]);
    }
}
