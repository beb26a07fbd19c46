//! Studies: many runs of a scenario, over seeds and varied values, and their statistics.

pub(crate) mod record;
pub(crate) mod results;
mod runner;
pub(crate) mod statistics;
pub(crate) mod store;
mod sweep;
pub(crate) mod tables;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

pub use runner::Runner;
pub use sweep::Sweep;

use crate::backend::{self, Options};
use crate::error::{Error, Result};
use crate::output::manifest::Manifest;
use crate::output::{Lock, check_is_no_file, names, report_file};
use record::Record;
use results::Results;
use store::Store;
use sweep::Variant;

/// People in all the runs that are made side by side, at most. Larger crowds keep all cores busy in a
/// single run, and would not fit in memory many times.
const PEOPLE_AT_ONCE: f64 = 1e6;
/// How often an observer is called while runs are under way, and the tables are written at most.
const PULSE: Duration = Duration::from_millis(100);
const TABLES_PERIOD: Duration = Duration::from_secs(5);
/// For how long the last writing of the tables is tried, if another program holds one.
const TABLES_PATIENCE: Duration = Duration::from_secs(15);

/// A sweep in its folder. Display it for a table of its statistics.
///
/// [`Study::run`] makes the runs on this machine. To make them elsewhere, give each of
/// [`Study::missing`] to a [`Runner`] and its result to [`Study::record`], until none is missing.
pub struct Study {
    results: Results,
    /// In the order of the plan's cases.
    variants: Vec<Variant>,
    tables_written: Instant,
    /// Why they could not be written, the first time that happened.
    tables_failure: Option<Error>,
    _lock: Lock,
}

impl Study {
    /// Checks the sweep, and takes up whatever runs of it the folder has. Runs that failed through no
    /// fault of the scenario are wanted again.
    pub fn open(sweep: &Sweep) -> Result<Self> {
        let (variants, store) = (sweep.variants()?, Store(sweep.folder.clone()));
        check_is_no_file(&store.0)?;
        if Manifest::of(&store.0).lists(names::SUMMARY) && store.0.join(names::SUMMARY).exists() {
            return Err(Error::input("", "holds the results of a run; choose another folder")
                .in_file(Some(&store.0)));
        }
        let (lock, plan) = (Lock::take(&store.0)?, store.settle(sweep, &variants)?);
        let mut results = Results::new(store, plan);
        results.outcomes.iter_mut().for_each(|runs| runs.retain(|_, run| !run.is_worth_retrying));
        Ok(Self {
            results,
            variants,
            tables_written: Instant::now(),
            tables_failure: None,
            _lock: lock,
        })
    }

    /// The runs that are wanted now: each a case, counted from 0, and a seed. Once they are recorded,
    /// a [`Sweep::ci_width`] may want more.
    pub fn missing(&self) -> Vec<(usize, u64)> {
        let cases = self.results.cases().into_iter().enumerate();
        let runs =
            cases.flat_map(|(case, found)| found.runs.into_iter().map(move |run| (case, run)));
        runs.filter(|(_, run)| run.1.is_none()).map(|(case, run)| (case, run.0)).collect()
    }

    /// How many of the runs that are wanted so far have been made.
    pub fn made(&self) -> usize {
        self.results.cases().iter().map(|found| found.statistics.runs()).sum()
    }

    /// A case's scenario for [`Runner::run`], as JSON that needs no other file.
    pub fn scenario(&self, case: usize) -> Result<&str> {
        let variant = self.variants.get(case);
        variant
            .map(|variant| &*variant.scenario)
            .ok_or_else(|| Error::input("case", format!("there is no {case}")))
    }

    /// Saves what [`Runner::run`] returned for a case and a seed; or why it could not be called, in
    /// which case the run is wanted again when the study is next opened.
    pub fn record(
        &mut self,
        case: usize,
        seed: u64,
        result: std::result::Result<&str, &str>,
    ) -> Result<()> {
        let record: Record = match result {
            Ok(text) => record::parse(text).map_err(|cause| Error::input("result", cause))?,
            Err(cause) => Record::failure(seed, cause.into(), true),
        };
        if record.seed != seed {
            return Err(Error::input(
                "result",
                format!("is of the seed {}, not {seed}", record.seed),
            ));
        }
        self.scenario(case)?;
        self.keep(case, record)
    }

    fn keep(&mut self, case: usize, record: Record) -> Result<()> {
        self.results.store.save(self.results.plan.cases[case].number, &record)?;
        _ = report_file::remove(&self.results.store.0);
        self.results.outcomes[case].insert(record.seed, record.outcome);
        if self.tables_written.elapsed() > TABLES_PERIOD {
            // The records are what counts, and the tables are tried again later.
            _ = self.try_tables();
        }
        Ok(())
    }

    fn try_tables(&mut self) -> Result<()> {
        let written = tables::write(&self.results);
        self.tables_written = Instant::now();
        written.inspect_err(|error| _ = self.tables_failure.get_or_insert(error.clone()))
    }

    /// Writes `runs.csv` and `cases.csv`. While runs are recorded, that is done every few seconds.
    ///
    /// If one cannot be replaced, as while a spreadsheet on Windows has it open, this tries for 15 s.
    pub fn write_tables(&mut self) -> Result<()> {
        let begun = Instant::now();
        loop {
            match self.try_tables() {
                Err(_) if begun.elapsed() < TABLES_PATIENCE => std::thread::sleep(5 * PULSE),
                written => {
                    let remedy = "No run is lost, and the same command writes the tables";
                    return written.map_err(|error| error.followed_by(remedy));
                }
            }
        }
    }

    /// Makes the missing runs, side by side on the threads of `options`, and writes the tables.
    ///
    /// `observe` is called several times a second with the number of runs made and of those wanted so
    /// far. If it returns [`ControlFlow::Break`], the runs under way are given up.
    pub fn run(
        &mut self,
        options: &Options,
        mut observe: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> Result<()> {
        let (runner, threads) = (Runner::default(), options.thread_pool()?.current_num_threads());
        backend::check_is_there(options.backend)?;
        let largest = self.variants.iter().map(|variant| variant.people).fold(1.0, f64::max);
        let mut outcome = Ok(ControlFlow::Continue(()));
        while let (Ok(ControlFlow::Continue(())), missing @ [_, ..]) =
            (&outcome, &self.missing()[..])
        {
            let jobs = threads.min(missing.len()).min((PEOPLE_AT_ONCE / largest) as usize).max(1);
            let options = options.clone().with_threads(threads / jobs);
            outcome = self.round(missing, (&runner, jobs, &options), &mut observe);
        }
        outcome.and(self.write_tables())
    }

    fn round(
        &mut self,
        missing: &[(usize, u64)],
        (runner, jobs, options): (&Runner, usize, &Options),
        observe: &mut dyn FnMut(usize, usize) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let (next, stop, (sender, records)) =
            (AtomicUsize::new(0), AtomicBool::new(false), mpsc::channel());
        let (mut made, variants) = (self.made(), std::mem::take(&mut self.variants));
        let wanted = made + missing.len();
        let work = |sender: mpsc::Sender<_>| {
            while let Some(&(case, seed)) =
                missing.get(next.fetch_add(1, Relaxed)).filter(|_| !stop.load(Relaxed))
            {
                let record = runner.run_unless(&variants[case].scenario, seed, options, &stop);
                record.into_iter().for_each(|record| _ = sender.send((case, record)));
            }
        };
        let outcome = std::thread::scope(|scope| {
            for sender in vec![sender; jobs] {
                scope.spawn(|| work(sender));
            }
            let mut outcome = Ok(ControlFlow::Continue(()));
            loop {
                match records.recv_timeout(PULSE) {
                    Ok((case, record)) => {
                        made += 1;
                        outcome = self.keep(case, record).and(outcome);
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return outcome,
                }
                outcome = outcome
                    .map(|going| if going.is_break() { going } else { observe(made, wanted) });
                stop.store(!matches!(outcome, Ok(ControlFlow::Continue(()))), Relaxed);
            }
        });
        self.variants = variants;
        outcome
    }

    /// How many of the runs failed.
    pub fn failed(&self) -> usize {
        self.results.cases().iter().map(|found| found.statistics.failed).sum()
    }

    /// What the user should know: of the scenarios, and of runs that failed, left people behind or have
    /// alerts.
    pub fn warnings(&self) -> Vec<String> {
        let tables =
            self.tables_failure.iter().map(|error| format!("{error}; it was tried again later"));
        self.results.notes().into_iter().chain(self.results.cautions()).chain(tables).collect()
    }
}

impl fmt::Display for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        tables::print(&self.results, f)
    }
}
