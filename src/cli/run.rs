//! `lapselab run`.

use std::process::ExitCode;

use super::arguments::Run;
use super::console::{self, with_progress};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::report::{Format, write_table};
use crate::study::{Outcome, Role, Study, table_spec};

pub fn run(request: &Run, ascii: bool) -> Result<ExitCode> {
    let study = request.settings.applied_to(Study::open(&request.study)?)?;
    let outcomes =
        if request.tables.is_empty() { of_each_section(&study, request.all)? } else { named(&study, &request.tables)? };
    let tables: Vec<_> = outcomes.iter().map(|outcome| outcome.table.clone()).collect();
    match &request.out {
        None => console::print_tables(&tables, request.format.unwrap_or(Format::Table), ascii)?,
        Some(folder) => {
            let format = request.format.unwrap_or(Format::Csv);
            console::warn_about(&tables);
            std::fs::create_dir_all(folder)
                .map_err(|cause| Error::new(format!("cannot create {}: {cause}", folder.display())))?;
            for table in &tables {
                let path = folder.join(format!("{}.{}", table.name(), format.extension()));
                crate::atomic::write_with(&path, |out| write_table(table, format, out))?;
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn named(study: &Study, names: &[String]) -> Result<Vec<Outcome>> {
    // A misspelt name is refused before any long work.
    let mut specs = names.iter().map(|name| table_spec(name)).collect::<Result<Vec<_>>>()?;
    let mut seen = std::collections::HashSet::new();
    specs.retain(|spec| seen.insert(spec.name));
    with_progress(|progress| specs.iter().map(|spec| study.compute(spec.name, progress)).collect())
}

/// Tables that need a part which the study lacks are left out, with a word on what that part is.
fn of_each_section(study: &Study, all: bool) -> Result<Vec<Outcome>> {
    let wanted = study.tables().filter(|spec| spec.role == Role::Main || (all && spec.role == Role::Result));
    let (mut outcomes, mut lacking) = (Vec::new(), Vec::new());
    for spec in wanted {
        match with_progress(|progress| study.compute(spec.name, progress)) {
            Ok(outcome) => outcomes.push(outcome),
            Err(error) if error.kind() == ErrorKind::Missing => lacking.push(error.within(spec.name)),
            Err(error) => return Err(error),
        }
    }
    match (outcomes.is_empty(), lacking.first()) {
        (true, Some(error)) => return Err(error.clone()),
        (true, None) => bail!("the study has no section to run; `lapselab init EXTRACT` writes one that has"),
        (false, _) => lacking.iter().for_each(|error| console::warn(&error.to_string())),
    }
    Ok(outcomes)
}
