//! What a table asks to have drawn. The terminal and the report each draw it their own way.

use super::Table;

#[derive(Clone, Debug)]
pub struct Chart {
    pub title: String,
    /// Where the plotted columns are, if not in the table that carries the chart.
    pub data: Option<Table>,
    /// One picture for each value of these columns, which both tables have. The screen shows the
    /// selected row's.
    pub by: Vec<String>,
    pub plot: Plot,
}

/// Every string is the name of a column of the chart's data.
#[derive(Clone, Debug)]
pub enum Plot {
    Lines(Lines),
    /// One group of horizontal bars for each row, named by the `labels` columns.
    Bars {
        labels: Vec<String>,
        values: Vec<String>,
    },
    /// One row for each bin, in order, with `x` at its middle.
    Histogram {
        x: String,
        count: String,
    },
    /// Changes on either side of zero.
    Tornado {
        label: String,
        low: String,
        high: String,
    },
    /// The first and last rows are levels, and those between are the steps from one to the other.
    Waterfall {
        label: String,
        value: String,
    },
    /// Shades diverge from `centre`. With a centre of 0 and no value below it, they show levels.
    HeatMap {
        x: String,
        y: String,
        value: String,
        centre: f64,
    },
}

/// Series against a numeric column: laws, fans, residuals, Q-Q plots.
#[derive(Clone, Debug, Default)]
pub struct Lines {
    pub x: String,
    pub lines: Vec<String>,
    pub points: Vec<String>,
    /// Lower and upper columns, the widest band first.
    pub bands: Vec<(String, String)>,
    /// Volumes such as exposure, drawn beside the plot on a scale of their own.
    pub volume: Option<String>,
    /// Where this column is 0 or empty, the lines rest on no data.
    pub support: Option<String>,
}

impl Chart {
    pub fn new(title: impl Into<String>, plot: impl Into<Plot>) -> Chart {
        Chart { title: title.into(), data: None, by: Vec::new(), plot: plot.into() }
    }

    pub fn by(self, columns: &[String]) -> Chart {
        Chart { by: columns.to_vec(), ..self }
    }

    pub fn data(self, data: Table) -> Chart {
        Chart { data: Some(data), ..self }
    }

    /// The chart's data, and those of its rows that belong with `row` of `owner`, the table that
    /// carries the chart.
    pub fn rows_for<'a>(&'a self, owner: &'a Table, row: usize) -> (&'a Table, Vec<usize>) {
        let data = self.data.as_ref().unwrap_or(owner);
        let pair = |name: &String| {
            Some((&data.column(name)?.values, owner.column(name)?.values.cell(row)))
        };
        let wanted: Vec<_> =
            if row < owner.len() { self.by.iter().filter_map(pair).collect() } else { Vec::new() };
        let belongs = |&candidate: &usize| {
            wanted.iter().all(|(values, cell)| values.cell(candidate) == *cell)
        };
        (data, (0..data.len()).filter(belongs).collect())
    }
}

impl Lines {
    pub fn against(x: &str) -> Lines {
        Lines { x: x.to_owned(), ..Lines::default() }
    }

    pub fn line(mut self, column: &str) -> Lines {
        self.lines.push(column.to_owned());
        self
    }

    pub fn points(mut self, column: &str) -> Lines {
        self.points.push(column.to_owned());
        self
    }

    pub fn band(mut self, lower: &str, upper: &str) -> Lines {
        self.bands.push((lower.to_owned(), upper.to_owned()));
        self
    }

    pub fn supported(self, column: &str) -> Lines {
        Lines { support: Some(column.to_owned()), ..self }
    }

    pub fn volume(self, column: &str) -> Lines {
        Lines { volume: Some(column.to_owned()), ..self }
    }
}

impl From<Lines> for Plot {
    fn from(lines: Lines) -> Plot {
        Plot::Lines(lines)
    }
}

/// Where a waterfall's axis starts, if not at zero: small steps between high levels would not show
/// on whole bars. `levels` are the figures that its steps reach. Such an axis must look cut.
pub fn waterfall_cut(levels: &[f64]) -> Option<f64> {
    let low = levels.iter().copied().reduce(f64::min)?;
    let high = levels.iter().copied().fold(low, f64::max);
    (low > 0.7 * high && high - low > 1e-9 * high).then(|| low - (high - low) / 2.0)
}
