//! A study's folder: its plan, each case's scenario, and a record for each run.
//!
//! Every file is replaced in one move, so a kill costs only the runs that were under way.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::record::{self, Outcome, Record, VERSION};
use super::sweep::{Sweep, Variant};
use crate::error::{Error, Result};
use crate::output::manifest::{Manifest, Owner, check_is_no_input, in_the_way, is_among};
use crate::output::names::{CASES, RUNS, STUDY};
use crate::output::{check_is_no_file, names, replace, report_file};
use crate::scenario::{Scenario, json, text};

/// `study.json`.
#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub version: u32,
    pub name: String,
    pub first_seed: u64,
    pub seeds: u32,
    pub ci_width: Option<f64>,
    pub max_seeds: u32,
    pub paths: Vec<String>,
    pub cases: Vec<Case>,
}

#[derive(Serialize, Deserialize)]
pub struct Case {
    /// From 1. It stays when values are added to the study.
    pub number: u32,
    /// One for each path.
    pub values: Vec<String>,
}

pub struct Store(pub PathBuf);

fn bad(file: &Path, cause: impl Into<String>) -> Error {
    Error::input("", cause).in_file(Some(file))
}

fn read<T: serde::de::DeserializeOwned>(file: &Path) -> Result<T> {
    text::read(file).and_then(|text| record::parse(&text)).map_err(|cause| bad(file, cause))
}

/// The seed of a record's file.
fn seed_of(file: &Path) -> Option<u64> {
    file.file_name()?.to_str()?.strip_prefix("seed-")?.strip_suffix(".json")?.parse().ok()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Whether a file with the name of a record is one: whole, or else cut short or blanked by a crash.
fn is_record(file: &Path) -> bool {
    const START: &[u8] = br#"{"version":"#;
    if !file.symlink_metadata().is_ok_and(|found| found.is_file()) {
        return false;
    }
    match text::read(file).ok().and_then(|text| serde_json::from_str::<Value>(&text).ok()) {
        Some(root) => root.get("outcome").is_some(),
        None => fs::read(file).is_ok_and(|bytes| {
            bytes.iter().zip(START).all(|(&byte, &ours)| byte == ours || byte == 0)
        }),
    }
}

impl Store {
    fn case_folder(&self, case: u32) -> PathBuf {
        self.scenario_file(case).with_file_name("")
    }

    pub fn scenario_file(&self, case: u32) -> PathBuf {
        self.0.join(names::case_scenario(case))
    }

    fn record_file(&self, case: u32, seed: u64) -> PathBuf {
        self.case_folder(case).join(format!("seed-{seed}.json"))
    }

    pub fn plan(&self) -> Result<Plan> {
        let file = self.0.join(STUDY);
        let plan: Plan = read(&file)?;
        let is_sound = plan.cases.iter().all(|case| case.values.len() == plan.paths.len())
            && !plan.cases.is_empty()
            && plan.seeds.max(plan.max_seeds) <= super::sweep::MOST_SEEDS;
        if is_sound {
            Ok(plan)
        } else {
            Err(bad(&file, "is damaged: its cases, paths and seeds do not agree"))
        }
    }

    /// Writes the plan of a sweep, whose cases keep their numbers if the folder has some of them.
    pub fn settle(&self, sweep: &Sweep, variants: &[Variant]) -> Result<Plan> {
        let paths = Vec::from_iter(sweep.varied.iter().map(|(path, _)| path.clone()));
        let mut manifest = Manifest::of(&self.0);
        let inputs =
            IndexSet::<_>::from_iter(variants.iter().flat_map(|variant| &*variant.inputs).cloned());
        let inputs = Vec::from_iter(inputs);
        manifest.check_writable(STUDY, &inputs)?;
        let earlier = if sweep.force { Vec::new() } else { self.earlier(&paths, variants)? };
        let mut last = earlier.iter().map(|case| case.number).max().unwrap_or(0);
        let case = |Variant { values, .. }: &Variant| {
            let known = earlier.iter().find(|case| case.values == *values).map(|case| case.number);
            last += u32::from(known.is_none());
            Case { number: known.unwrap_or(last), values: values.clone() }
        };
        let plan = Plan {
            version: VERSION,
            name: sweep.scenario.name().into(),
            first_seed: sweep.scenario.document.seed,
            seeds: sweep.seeds,
            ci_width: sweep.ci_width,
            max_seeds: if sweep.ci_width.is_some() { sweep.max_seeds } else { sweep.seeds },
            paths,
            cases: variants.iter().map(case).collect(),
        };
        let kept = self.check_writable(&manifest, (&plan, variants), (&earlier, &inputs))?;
        if sweep.force {
            self.clear(&mut manifest, &kept, &inputs)?;
        }
        let scenarios =
            Vec::from_iter(plan.cases.iter().map(|case| names::case_scenario(case.number)));
        let new = Vec::from_iter(
            scenarios.iter().zip(variants).filter(|(name, _)| !self.0.join(name).exists()),
        );
        new.iter()
            .map(|case| &**case.0)
            .chain([STUDY, RUNS, CASES])
            .for_each(|name| manifest.begin(name));
        manifest.save()?;
        replace::with(&self.0.join(STUDY), json::pretty(&plan))?;
        for (name, variant) in new {
            let (file, folder) = (self.0.join(name), self.0.join(name).with_file_name(""));
            fs::create_dir_all(&folder).map_err(|error| Error::output(&folder, error))?;
            replace::with(&file, &variant.scenario)?;
            manifest.finish(name);
        }
        manifest.save().map(|()| plan)
    }

    /// Fails if a study would overwrite a file of the user's. Returns the cases' scenarios that stay
    /// because the sweep was given them.
    fn check_writable(
        &self,
        manifest: &Manifest,
        (plan, variants): (&Plan, &[Variant]),
        (earlier, inputs): (&[Case], &[PathBuf]),
    ) -> Result<Vec<String>> {
        [RUNS, CASES].into_iter().try_for_each(|name| self.check_table(manifest, name, inputs))?;
        let mut kept = Vec::new();
        let taken_up = FxHashSet::from_iter(earlier.iter().map(|case| case.number));
        for (case, variant) in plan.cases.iter().zip(variants) {
            let (name, file) = (names::case_scenario(case.number), self.scenario_file(case.number));
            check_is_no_file(&self.case_folder(case.number))?;
            let is_this_case =
                || Scenario::from_file(&file).is_ok_and(|old| old.to_json() == variant.scenario);
            if is_among(&file, inputs) && manifest.owner(&name) == Owner::Throng && is_this_case() {
                kept.push(name.clone());
            } else if !taken_up.contains(&case.number) {
                manifest.check_writable(&name, inputs)?;
            }
            let is_wanted = |seed: u64| seed.wrapping_sub(plan.first_seed) < plan.max_seeds.into();
            for file in entries(&self.case_folder(case.number))
                .filter(|file| seed_of(file).is_some_and(is_wanted))
            {
                check_is_no_input(&file, inputs)?;
                if !manifest.lists(&name) || !is_record(&file) {
                    return Err(in_the_way(&file, Owner::User));
                }
            }
        }
        Ok(kept)
    }

    /// A table of Throng's that is out of reach for now is no reason to refuse: writing it is tried again.
    fn check_table(&self, manifest: &Manifest, name: &str, inputs: &[PathBuf]) -> Result<()> {
        let file = self.0.join(name);
        let is_out_of_reach =
            manifest.lists(name) && (file.is_dir() || fs::File::open(&file).is_err());
        if is_out_of_reach && !file.is_symlink() {
            Ok(())
        } else {
            manifest.check_writable(name, inputs)
        }
    }

    /// Replaces `runs.csv` or `cases.csv`, unless a file of the user's has taken its place.
    pub fn save_table(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let (mut manifest, file) = (Manifest::of(&self.0), self.0.join(name));
        self.check_table(&manifest, name, &[])
            .map_err(|error| Error::output(&file, error.without_file()))?;
        manifest.write(name, |path| replace::with(path, bytes))
    }

    /// The cases that the folder has, if all of them are among these.
    fn earlier(&self, paths: &[String], variants: &[Variant]) -> Result<Vec<Case>> {
        let refuse = |what: &str| {
            bad(&self.0, format!("holds {what}; choose another folder, or replace it with --force"))
        };
        if !self.0.join(STUDY).exists() {
            let manifest = Manifest::of(&self.0);
            let is_left = |name: &&str| name.starts_with("cases/") && self.0.join(name).exists();
            return match manifest.names().find(is_left) {
                Some(_) => Err(refuse(&format!("the cases of a study without its {STUDY}"))),
                None => Ok(Vec::new()),
            };
        }
        let plan = self.plan()?;
        for case in &plan.cases {
            let Some(variant) =
                variants.iter().find(|new| new.values == case.values && plan.paths == paths)
            else {
                return Err(refuse("an earlier study, with cases that this one lacks"));
            };
            let file = self.scenario_file(case.number);
            if !file.exists() {
                if entries(&self.case_folder(case.number)).any(|file| seed_of(&file).is_some()) {
                    return Err(bad(
                        &file,
                        "is missing, so the runs beside it may be of any scenario; remove them too",
                    ));
                }
            } else if !text::read(&file).is_ok_and(|text| text == variant.scenario) {
                // A later version writes out more defaults, so both are put as this one does.
                let (mut old, new) = (
                    json::parse(&Scenario::from_file(&file)?.to_json())?,
                    json::parse(&variant.scenario)?,
                );
                // The blocks are written out, and a preset's name may since have passed to a refit.
                old["model"]["preset"] = new["model"]["preset"].clone();
                let keys = [&old, &new]
                    .map(|root| root.as_object().into_iter().flat_map(|map| map.keys()));
                if let Some(key) = keys
                    .into_iter()
                    .flatten()
                    .find(|&key| json::pretty(&old[key]) != json::pretty(&new[key]))
                {
                    let remedy = if key == "model" {
                        format!(
                            " (to go on with its model, sweep {} in place of the scenario)",
                            file.display()
                        )
                    } else {
                        String::new()
                    };
                    return Err(refuse(&format!(
                        "an earlier study, of a scenario that differs in {key:?}{remedy}"
                    )));
                }
            }
        }
        Ok(plan.cases)
    }

    /// Removes a study's files, but for those that are `kept`, and no others.
    fn clear(&self, manifest: &mut Manifest, kept: &[String], inputs: &[PathBuf]) -> Result<()> {
        if manifest.lists(STUDY) {
            report_file::remove(&self.0)?;
        }
        // The tables go first: if a program holds one, nothing is lost.
        [RUNS, CASES].into_iter().try_for_each(|name| manifest.remove(name, inputs))?;
        let number = |name: &str| {
            name.split('/').nth(1)?.parse().ok().filter(|&case| names::case_scenario(case) == name)
        };
        for case in Vec::from_iter(manifest.names().filter_map(number)) {
            let (name, folder) = (names::case_scenario(case), self.case_folder(case));
            let records =
                entries(&folder).filter(|file| seed_of(file).is_some() && is_record(file));
            for file in records.filter(|file| !is_among(file, inputs)) {
                replace::remove(&file).map_err(|error| Error::output(&file, error))?;
            }
            if !kept.contains(&name) {
                manifest.remove(&name, inputs)?;
                _ = fs::remove_dir(folder);
            }
        }
        Ok(())
    }

    pub fn record(&self, case: u32, seed: u64) -> Result<Record> {
        let file = self.record_file(case, seed);
        let record: Record = read(&file)?;
        if record.seed == seed {
            Ok(record)
        } else {
            Err(bad(&file, format!("holds the seed {}", record.seed)))
        }
    }

    pub fn save(&self, case: u32, record: &Record) -> Result<()> {
        replace::with(&self.record_file(case, record.seed), record.to_json())
    }

    /// A case's runs by seed. A record that cannot be read is warned of, and counts as missing.
    pub fn outcomes(
        &self,
        case: u32,
        damage: &mut Vec<(u32, u64, String)>,
    ) -> BTreeMap<u64, Outcome> {
        let mut outcomes = BTreeMap::new();
        for seed in entries(&self.case_folder(case)).filter_map(|file| seed_of(&file)) {
            match self.record(case, seed) {
                Ok(Record { mut outcome, course, .. }) => {
                    // Alerts came with the same version as the density that heeds walls.
                    outcome.is_unchecked = outcome.error.is_none() && !course.crowding.heeds_walls;
                    outcomes.insert(seed, outcome);
                }
                Err(error) => damage.push((case, seed, error.to_string())),
            }
        }
        outcomes
    }
}
