//! Replays the text of traces and checks that each transition is legal.

use std::collections::HashMap;
use std::fs::{self, File};

use proptest::prelude::*;

use super::cases::{Mix, Statement, programs};
use super::harness::{config, exhaustive, models, read};
use super::oracle::{Atoms, Oracle, holds};
use crate::compile::{Stability, TraceSink};

/// A name, and whether it is true.
type Lit = (String, bool);

fn lit(text: &str) -> Lit {
    text.strip_prefix("not ").map_or((text.into(), true), |name| (name.into(), false))
}

fn opposite((name, is_true): &Lit) -> Lit {
    (name.clone(), !is_true)
}

/// The sign of a defined literal, its bound and its terms.
type Definition = (bool, i64, Vec<(Lit, i64)>);

struct Replay<'a> {
    oracle: Oracle<'a>,
    definitions: HashMap<String, Definition>,
    /// The true literals of each level.
    levels: Vec<Vec<Lit>>,
    /// The nogoods that the trace has used, and which of them it may call learnt.
    nogoods: Vec<Vec<Lit>>,
    learnt: Vec<Vec<Lit>>,
    is_in_conflict: bool,
    models: usize,
}

impl Replay<'_> {
    fn evaluate(&self, (name, is_true): &Lit, model: Atoms) -> bool {
        let value = match (name.strip_prefix('a'), self.definitions.get(name)) {
            (Some(atom), _) => holds(atom.parse().unwrap(), model),
            (_, Some((sign, bound, terms))) => {
                (terms.iter().filter(|term| self.evaluate(&term.0, model)).map(|term| term.1).sum::<i64>() >= *bound)
                    == *sign
            }
            _ if name == "#true" => true,
            _ => panic!("{name} is not defined"),
        };
        value == *is_true
    }

    fn is_true(&self, lit: &Lit) -> bool {
        self.levels.iter().flatten().any(|known| known == lit)
    }

    /// The interpretations that the source of an inference allows, given the root.
    fn allowed(&self, source: &str) -> Vec<Atoms> {
        let oracle = &self.oracle;
        let is_allowed = |&model: &Atoms| match source {
            "program" | "weight constraint" => true,
            "unfounded sets" | "minimality" => oracle.is_stable(model),
            "acyclicity" => oracle.is_acyclic(model),
            _ => panic!("unknown source {source}"),
        };
        let all = (0..1 << oracle.atoms).filter(|&model| oracle.is_assumed(model) && oracle.is_supported(model));
        all.filter(|&model| self.levels[0].iter().all(|lit| self.evaluate(lit, model))).filter(is_allowed).collect()
    }

    fn justify(&mut self, nogood: Vec<Lit>, source: &str) {
        if source == "learnt" {
            let is_within =
                |known: &Vec<Lit>| known.iter().all(|lit| nogood.contains(lit) || self.levels[0].contains(lit));
            assert!(self.learnt.iter().any(is_within), "it was never learnt");
        } else {
            assert!(self.allowed(source).iter().all(|&model| !nogood.iter().all(|lit| self.evaluate(lit, model))));
        }
        self.nogoods.push(nogood);
    }

    /// Whether unit propagation on the nogoods so far refutes these literals.
    fn refutes(&self, mut lits: Vec<Lit>) -> bool {
        lits.extend_from_slice(&self.levels[0]);
        loop {
            let before = lits.len();
            for nogood in &self.nogoods {
                let mut open: Vec<_> = nogood.iter().filter(|lit| !lits.contains(lit)).collect();
                open.dedup_by(|a, b| a == b);
                match open[..] {
                    [] => return true,
                    [last] if !lits.contains(&opposite(last)) => lits.push(opposite(last)),
                    _ => {}
                }
            }
            if lits.len() == before {
                return false;
            }
        }
    }

    fn define(&mut self, head: &str, body: &str) {
        let (bound, terms) = body.split_once(" <= ").map_or((None, body), |(bound, terms)| (bound.parse().ok(), terms));
        let term = |text: &str| {
            text.split_once(" = ").map_or((lit(text), 1), |(text, weight)| (lit(text), weight.parse().unwrap()))
        };
        let (terms, (name, sign)): (Vec<_>, _) = (terms.split(", ").map(term).collect(), lit(head));
        self.definitions.insert(name, (sign, bound.unwrap_or(terms.len() as i64), terms));
    }

    fn step(&mut self, line: &str) {
        let (line, source) = line.split_once("  % ").unwrap_or((line, ""));
        let (line, body) = line.split_once(" :- ").unwrap_or((line, ""));
        let line = line.replace("Unit Propagate", "Unit");
        let (rule, head) = line.split_once(' ').unwrap_or((&line, ""));
        if rule == "Define" {
            return self.define(head, body);
        }
        let mut body: Vec<Lit> = body.split(", ").filter(|text| !text.is_empty()).map(lit).collect();
        body.sort();
        assert!(body.iter().all(|lit| self.is_true(lit)));
        assert!(!self.is_in_conflict || ["Learn", "Backjump", "Fail"].contains(&rule));
        match rule {
            "Start" => {}
            "Decide" => {
                assert!(!self.is_true(&opposite(&lit(head))));
                self.levels.push(vec![lit(head)]);
            }
            "Unit" | "Unfounded" | "Acyclic" => {
                assert!(!self.is_true(&lit(head)) && !self.is_true(&opposite(&lit(head))));
                assert_eq!(
                    (rule == "Acyclic", rule == "Unfounded"),
                    (source == "acyclicity", source == "unfounded sets")
                );
                body.push(opposite(&lit(head)));
                self.justify(body, source);
                self.levels.last_mut().unwrap().push(lit(head));
            }
            "Conflict" => {
                self.justify(body.clone(), source);
                self.learnt.push(body);
                self.is_in_conflict = true;
            }
            "Learn" => {
                assert!(self.is_in_conflict && self.refutes(body.clone()));
                self.nogoods.push(body.clone());
                self.learnt.push(body);
            }
            "Backjump" => {
                let level: usize = head.parse().unwrap();
                assert!(level + 1 < self.levels.len());
                self.levels.truncate(level + 1);
                self.is_in_conflict = false;
            }
            "Model" => {
                let agrees = |&model: &Atoms| self.levels.iter().flatten().all(|lit| self.evaluate(lit, model));
                let models: Vec<_> = self.allowed("program").into_iter().filter(agrees).collect();
                assert!(matches!(models[..], [model] if self.oracle.is_stable(model) && self.oracle.is_acyclic(model)));
                self.models += 1;
            }
            "Fail" => assert!(self.refutes(Vec::new())),
            _ => panic!("unknown transition"),
        }
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn every_transition_is_legal(mut case in programs(Mix { edges: 8, minimize: 0, ..Mix::ALL }), mut options in exhaustive()) {
        // A self loop is a plain constraint.
        case.steps[0].retain(|statement| !matches!(statement, Statement::Edge { from, to, .. } if from == to));
        let file = tempfile::NamedTempFile::new().unwrap();
        let sink = TraceSink::new(std::io::BufWriter::new(File::create(file.path()).unwrap()));
        (options.settings.trace, options.settings.stability) = (Some(sink.clone()), Stability::Unfounded);
        let found = models(&read(case.aspif()), &options);
        sink.flush().unwrap();

        let oracle = Oracle::new(&case, 0);
        assert_eq!(found, oracle.answers());
        let levels = vec![vec![lit("#true")]];
        let (definitions, nogoods, learnt) = Default::default();
        let mut replay = Replay { oracle, definitions, levels, nogoods, learnt, is_in_conflict: false, models: 0 };
        let trace = fs::read_to_string(file.path()).unwrap();
        for line in trace.lines() {
            println!("{line}");
            replay.step(line);
        }
        assert_eq!(replay.models, found.len());
    }
}
