//! Which levels of the segment variables have a factor that the data can determine.

use foldhash::HashMap;

use crate::base::math::fitting::Envelope;
use crate::base::segments::Segments;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The variable's first level that has events.
    Base,
    /// The place of its β.
    Free(usize),
    NoEvents,
    /// The other variables already tell its segments apart.
    Redundant,
}

#[derive(Clone, Copy)]
pub struct Level {
    pub role: Role,
    pub events: f64,
    pub exposure: f64,
}

pub struct Design {
    /// For each variable, its levels in order.
    pub levels: Vec<Vec<Level>>,
    /// For each segment, its level in each variable.
    pub of_segment: Vec<Vec<usize>>,
    /// The number of β.
    pub free: usize,
    /// How many β belong to the variable that has most. They come first.
    pub of_largest: usize,
}

impl Design {
    /// `totals` are each segment's events and exposure.
    pub fn new(segments: &Segments, totals: &[[f64; 2]]) -> Design {
        let mut levels = Vec::new();
        let mut of_segment = vec![Vec::new(); segments.len()];
        for (variable, names) in segments.levels.iter().enumerate() {
            let places: HashMap<&String, usize> = names.iter().zip(0..).collect();
            let mut own =
                vec![Level { role: Role::NoEvents, events: 0.0, exposure: 0.0 }; names.len()];
            for (segment, [events, exposure]) in totals.iter().enumerate() {
                let place = places[&segments.labels[segment][variable]];
                of_segment[segment].push(place);
                own[place].events += events;
                own[place].exposure += exposure;
            }
            levels.push(own);
        }
        let mut design = Design { levels, of_segment, free: 0, of_largest: 0 };
        design.give_roles(totals);
        design
    }

    /// The β are finite and unique if their columns are independent among the segments that have
    /// events. All the levels of the largest variable stand for the intercept in that test.
    fn give_roles(&mut self, totals: &[[f64; 2]]) {
        let variables = 0..self.levels.len();
        let Some(largest) = variables.clone().rev().max_by_key(|&v| self.levels[v].len()) else {
            return;
        };
        let mut candidates = Vec::new();
        for variable in [largest].into_iter().chain(variables.filter(|&v| v != largest)) {
            let levels = self.levels[variable].iter_mut().enumerate();
            for (rank, (place, level)) in levels.filter(|it| it.1.events > 0.0).enumerate() {
                level.role = if rank == 0 { Role::Base } else { Role::Redundant };
                if rank > 0 || variable == largest {
                    candidates.push((variable, place));
                }
            }
        }
        let columns: HashMap<(usize, usize), usize> = candidates.iter().copied().zip(0..).collect();
        let first_column = |row: usize| if candidates[row].0 == largest { row } else { 0 };
        let mut products = Envelope::zeros(candidates.len(), &first_column);
        for (levels, _) in self.of_segment.iter().zip(totals).filter(|it| it.1[0] > 0.0) {
            let own = levels.iter().copied().enumerate();
            let own: Vec<usize> = own.filter_map(|level| columns.get(&level).copied()).collect();
            for (count, &column) in own.iter().enumerate() {
                own[..=count].iter().for_each(|&other| products.add(column, other, 1.0));
            }
        }
        for ((variable, place), is_free) in candidates.iter().zip(products.independent_columns()) {
            let role = &mut self.levels[*variable][*place].role;
            if is_free && *role != Role::Base {
                *role = Role::Free(self.free);
                self.free += 1;
                self.of_largest += usize::from(*variable == largest);
            }
        }
    }

    pub fn roles(&self, segment: usize) -> impl Iterator<Item = Role> {
        self.levels.iter().zip(&self.of_segment[segment]).map(|(levels, &own)| levels[own].role)
    }

    /// Whether every level of the segment has events. If not, it says nothing of the others.
    pub fn informs(&self, segment: usize) -> bool {
        self.roles(segment).all(|role| role != Role::NoEvents)
    }
}

impl Role {
    pub fn place(self) -> Option<usize> {
        if let Role::Free(place) = self { Some(place) } else { None }
    }
}
