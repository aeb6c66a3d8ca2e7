//! Exposure and events by step and, at will, by calendar year, by the other axis and by year of
//! birth.

use foldhash::HashMap;
use rayon::prelude::*;

use super::clock::Clock;
use super::count::Basis;
use super::lives::{Life, Lives, Window};
use crate::base::calendar::{Date, Step};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::segments::Segments;
use crate::law::{Axis, Cohorts};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub basis: Basis,
    pub by_year: bool,
    /// By age if the basis counts durations, and the other way round.
    pub by_other_axis: bool,
    pub cohorts: Option<Cohorts>,
}

/// What a cell is, apart from its step. What the grid does not split by is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub segment: u16,
    /// The year of birth or the age at issue.
    pub cohort: i16,
    pub year: i16,
    /// In whole years.
    pub other_axis: i16,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    pub place: Place,
    pub step: usize,
    pub exposure: f64,
    pub central_exposure: f64,
    pub events: f64,
}

/// What starts and stops within a step.
#[derive(Clone, Copy, Default)]
struct Change {
    lives: i32,
    events: u32,
    ticks: i64,
    /// Those of the ticks that come after an event.
    run_on: i64,
}

type Changes = Vec<((Place, u32), Change)>;

impl Grid {
    pub fn of(basis: Basis) -> Grid {
        Grid { basis, by_year: false, by_other_axis: false, cohorts: None }
    }

    pub fn needs_birth(&self) -> bool {
        self.basis.axis == Axis::Age || self.by_other_axis || self.cohorts.is_some()
    }

    /// The cells that have exposure, in order.
    pub fn count(
        &self,
        lives: &Lives,
        segments: &Segments,
        progress: &Progress,
    ) -> Result<Vec<Cell>> {
        let split = |segment, life, changes: &mut Changes| self.split(segment, life, changes);
        let shares = lives.accumulate(
            segments,
            self.basis.window,
            progress,
            split,
            HashMap::default,
            |totals, (key, change)| {
                totals.entry(key).or_insert_with(Change::default).add(change);
            },
        )?;
        let mut changes: Changes = shares.into_iter().flatten().collect();
        self.basis
            .check_reach(changes.iter().map(|((_, step), _)| *step as usize).max().unwrap_or(0))?;
        changes.par_sort_unstable_by_key(|(key, _)| *key);
        Ok(self.cells(&changes))
    }

    /// The cells of one life.
    pub fn cells_of(&self, segment: usize, life: Life) -> Vec<Cell> {
        let mut changes = Changes::new();
        self.split(segment, life, &mut changes);
        self.cells(&changes)
    }

    /// Cuts a life at each new year and each anniversary of the other axis, and notes both ends of
    /// each piece.
    #[inline]
    fn split(&self, segment: usize, life: Life, changes: &mut Changes) {
        let life = if self.needs_birth() { life.since_birth() } else { Some(life) };
        let Some(life) = life.and_then(|life| life.within(self.basis.window)) else { return };
        let (clock, origin) = (Clock::of(self.basis.step), life.origin(self.basis.axis));
        let mut place = Place { segment: segment as u16, ..Place::default() };
        if let Some(cohorts) = self.cohorts {
            place.cohort = cohorts.of(life.birth, life.issue) as i16;
        }
        let mut rest = Some(life);
        while let Some(life) = rest {
            let last_day = self.locate(life, &mut place);
            let (start, stop) =
                (clock.at_start(origin, life.first_day), clock.at_end(origin, last_day));
            rest = life.within(Window { from: last_day.plus_days(1), to: life.last_day });
            let event = life.event && rest.is_none();
            let ticks = if event { clock.ticks_per_step } else { clock.ticks(stop) };
            changes.push((
                (place, start.steps as u32),
                Change { lives: 1, events: 0, ticks: -clock.ticks(start), run_on: 0 },
            ));
            changes.push((
                (place, stop.steps as u32),
                Change {
                    lives: -1,
                    events: event.into(),
                    ticks,
                    run_on: ticks - clock.ticks(stop),
                },
            ));
        }
    }

    /// Moves `place` to where the life starts, and gives its last day there.
    #[inline]
    fn locate(&self, life: Life, place: &mut Place) -> Date {
        let mut last_day = life.last_day;
        if self.by_year {
            let year = life.first_day.year();
            place.year = year as i16;
            last_day = last_day.min(Date::last_of(year));
        }
        if self.by_other_axis {
            let origin = if self.basis.axis == Axis::Age { life.issue } else { life.birth };
            let age = Clock::of(Step::Year).at_start(origin, life.first_day);
            place.other_axis = age.steps as i16;
            last_day = last_day.min(life.first_day.plus_days(age.days_in_step - age.days - 1));
        }
        last_day
    }

    fn cells(&self, sorted: &Changes) -> Vec<Cell> {
        let clock = Clock::of(self.basis.step);
        let mut cells = Vec::new();
        let (mut lives, mut next_step) = (0, 0);
        for same in sorted.chunk_by(|a, b| a.0 == b.0) {
            let (place, step) = (same[0].0.0, same[0].0.1 as usize);
            if lives > 0 {
                cells.extend((next_step..step).map(|step| Cell {
                    place,
                    step,
                    exposure: lives as f64,
                    central_exposure: lives as f64,
                    events: 0.0,
                }));
            }
            let mut change = Change::default();
            same.iter().for_each(|(_, more)| change.add(*more));
            lives += i64::from(change.lives);
            let ticks = lives * clock.ticks_per_step + change.ticks;
            let exposure = clock.in_steps(ticks);
            let central_exposure = clock.in_steps(ticks - change.run_on);
            cells.push(Cell {
                place,
                step,
                exposure,
                central_exposure,
                events: change.events.into(),
            });
            next_step = step + 1;
        }
        cells
    }
}

impl Change {
    #[inline]
    fn add(&mut self, other: Change) {
        self.lives += other.lives;
        self.events += other.events;
        self.ticks += other.ticks;
        self.run_on += other.run_on;
    }
}
