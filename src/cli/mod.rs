//! The command line: arguments in, tables and an exit status out.

mod arguments;
mod check;
mod console;
mod run;

use std::io::{IsTerminal, stdin, stdout};
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, Command, Settings, Workbench};
use clap::{CommandFactory, Parser};
use console::{print, warn, with_progress};

use crate::base::error::{Error, Result, bail};
use crate::demo;
use crate::report::Format;
use crate::study::{Study, proposal, upgrade};
use crate::tui::{self, Launch};

/// Runs the program on the process's arguments. The status is 0 when done, 1 for bad input and 2
/// for bad usage.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let Workbench { file, settings, .. } = &arguments.workbench;
    if arguments.command.is_some() && (file.is_some() || !settings.pairs.is_empty()) {
        let advice = "files and --set go after the command, as in `lapselab run study.toml --set \
             lapse.step=month`";
        Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, advice).exit();
    }
    match dispatch(arguments) {
        Ok(status) => status,
        Err(error) => {
            console::fail(&error);
            ExitCode::FAILURE
        }
    }
}

fn dispatch(Arguments { command, workbench, threads, ascii }: Arguments) -> Result<ExitCode> {
    if let Some(threads) = threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global()
            .map_err(|cause| Error::new(format!("cannot start {threads} threads: {cause}")))?;
    }
    let ascii = ascii || console::locale_is_ascii();
    match command {
        None => open_workbench(&workbench, ascii)?,
        Some(Command::Run(request)) => run::run(&request, ascii)?,
        Some(Command::Report { study, out, note: true, language, settings, .. }) => {
            run::note(&study, &settings, language, &out)?
        }
        Some(Command::Report { study, out, tables, settings, .. }) => {
            run::report(&study, &settings, &tables, &out)?
        }
        Some(Command::Verify { folder, study_folder, format }) => {
            run::verify(&folder, study_folder.as_deref(), format, ascii)?
        }
        Some(Command::Diff { baseline, current, format, settings }) => {
            return run::diff(&baseline, current.as_deref(), &settings, format, ascii);
        }
        Some(Command::Upgrade { study }) => {
            let study = upgrade::upgraded(&Study::open(study)?)?;
            print(|out| out.write_all(study.text().as_bytes()))?;
        }
        Some(Command::Check(request)) => return check::check(&request, ascii),
        Some(Command::Inspect { file, format, settings }) => {
            inspect(&file, format, &settings, ascii)?
        }
        Some(Command::Init { extract, settings }) => {
            let proposal =
                with_progress(|progress| proposal::propose(&extract, &settings.pairs, progress))?;
            proposal.doubts.iter().for_each(|doubt| warn(doubt));
            with_progress(|progress| proposal.study.mapping_trial(progress))
                .iter()
                .for_each(|fault| warn(fault));
            print(|out| out.write_all(proposal.study.text().as_bytes()))?;
        }
        Some(Command::Sample { folder, contracts, force }) => {
            with_progress(|progress| demo::write(&folder, contracts, force, progress))?;
            console::tell(&format!(
                "The demo is written. Open it with: lapselab {}",
                folder.join("study.toml").display()
            ));
        }
        Some(Command::Template { kind, study }) => {
            let study = study.map_or_else(Study::blank, Study::open)?;
            let example = with_progress(|progress| study.example(kind, progress))?;
            print(|out| out.write_all(example.text.as_bytes()))?;
        }
        Some(Command::Reference) => {
            print(|out| out.write_all(crate::report::reference().as_bytes()))?
        }
        Some(Command::Completions { shell }) => {
            // The generator panics on a closed pipe, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "lapselab", &mut script);
            print(|out| out.write_all(&script))?;
        }
        Some(Command::Man) => print(|out| arguments::write_man_page(out))?,
    }
    Ok(ExitCode::SUCCESS)
}

fn open_workbench(Workbench { file, settings, blocks }: &Workbench, ascii: bool) -> Result<()> {
    if file.as_deref() == Some(Path::new("-")) {
        bail!(
            "the workbench takes its keys from standard input; save the data to a file, or use \
             `lapselab init -` and `lapselab run`"
        );
    }
    if let Some(name) =
        file.as_ref().filter(|file| !file.exists()).map(|file| file.to_string_lossy())
    {
        let commands = Arguments::command();
        let nearest = crate::base::text::nearest(
            &name,
            commands.get_subcommands().map(clap::Command::get_name),
        )
        .filter(|_| !name.contains(['.', '/']));
        bail!(
            "there is no file {name}{}",
            nearest
                .map(|command| format!("; the nearest command is `lapselab {command}`"))
                .unwrap_or_default()
        );
    }
    let is_study = |file: &&std::path::PathBuf| {
        file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    };
    if !stdin().is_terminal() || !stdout().is_terminal() {
        bail!(
            "the workbench needs a terminal. In a script, use `lapselab run STUDY.toml`; `lapselab \
             init` and `lapselab sample` write a study"
        );
    }
    let study = match (file.as_ref().filter(is_study), file) {
        (Some(study), _) => settings.applied_to(Study::open(study)?)?,
        (None, Some(extract)) => {
            with_progress(|progress| proposal::propose(extract, &settings.pairs, progress))?.study
        }
        (None, None) => settings.applied_to(demo::study()?)?,
    };
    tui::run(Launch {
        study,
        confirm_mapping: file.as_ref().is_some_and(|file| !is_study(&file)),
        ascii,
        blocks: *blocks,
    })
}

fn inspect(file: &Path, format: Format, settings: &Settings, ascii: bool) -> Result<()> {
    let study = proposal::bare_study(file, &settings.pairs)?;
    let table = with_progress(|progress| study.compute("data.columns", progress))?.table;
    console::print_tables(&[table], format, ascii)
}
