//! Stable sorting, compiled once. The standard sorts are compiled anew for every closure, which was
//! a tenth of the build. Keep those for the few sorts of millions of rows.

use std::cmp::Ordering;

pub trait Order<T> {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }

    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        for (a, b) in swaps_into_order(self.len(), &|a, b| compare(&self[a], &self[b])) {
            self.swap(a, b);
        }
    }
}

fn swaps_into_order(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut source: Vec<usize> = (0..len).collect();
    source.sort_by(|&a, &b| compare(a, b));
    let mut swaps = Vec::new();
    // Each cycle of the permutation is walked once. A place that is settled points to itself.
    for start in 0..len {
        let mut place = start;
        while source[place] != start {
            let from = std::mem::replace(&mut source[place], place);
            swaps.push((place, from));
            place = from;
        }
        source[place] = place;
    }
    swaps
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Order;

    proptest! {
        #[test]
        fn it_agrees_with_the_standard_stable_sort(pairs: Vec<(u8, u8)>) {
            let mut ours = pairs.clone();
            let mut standard = pairs;
            ours.order_by_key(|pair| pair.0 % 7);
            standard.sort_by_key(|pair| pair.0 % 7);
            prop_assert_eq!(ours, standard);
        }
    }
}
