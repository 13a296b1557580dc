//! `--dot`: the program's graph for Graphviz, with the edges of the last model solid and the others faint.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write as _;
use std::path::PathBuf;

use super::json::text;
use crate::cli::output_file::OutputFile;
use crate::program::{Edge, Program};
use crate::runtime::Model;

pub(in crate::cli) struct Drawing {
    path: PathBuf,
    /// The nodes' lines, and each edge's line up to its style.
    nodes: String,
    edges: Vec<String>,
    /// Empty without a model.
    is_chosen: Vec<bool>,
}

/// A DOT string that shows exactly this text.
fn quoted(name: &[u8]) -> String {
    let escaped = text(name).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{}\"", escaped.replace(char::is_control, "\u{fffd}"))
}

impl Drawing {
    /// Creates the file, so that a bad path shows before the search.
    pub fn create(path: PathBuf) -> Result<Self, String> {
        let drawing = Self { path, nodes: String::new(), edges: Vec::new(), is_chosen: Vec::new() };
        drawing.write("").map(|()| drawing)
    }

    pub fn begin_step(&mut self, program: &Program) {
        let names = program.atom_names();
        let label = |condition| match program.conditions[condition] {
            [literal] => names.get(&literal.positive_atom()?).map(|name| format!("label={}, ", quoted(name))),
            _ => None,
        };
        let edge =
            |edge: &Edge| format!("  {} -> {} [{}", edge.from, edge.to, label(edge.condition).unwrap_or_default());
        self.edges = program.edges.iter().map(edge).collect();
        self.nodes =
            program.node_names.iter().map(|(node, name)| format!("  {node} [label={}];\n", quoted(name))).collect();
        self.is_chosen.clear();
    }

    pub fn note(&mut self, model: &Model) {
        self.is_chosen.clear();
        self.is_chosen.extend(model.edges());
    }

    pub fn save(&self) -> Result<(), String> {
        let mut dot = format!("digraph model {{\n{}", self.nodes);
        for (index, edge) in self.edges.iter().enumerate() {
            let is_chosen = self.is_chosen.get(index) == Some(&true);
            let style = if is_chosen {
                "style=solid"
            } else {
                "style=dotted, color=gray75, fontcolor=gray75, constraint=false"
            };
            let _ = writeln!(dot, "{edge}{style}];");
        }
        self.write(&(dot + "}\n"))
    }

    fn write(&self, text: &str) -> Result<(), String> {
        File::create(&self.path)
            .and_then(|file| OutputFile::new(file).write_all(text.as_bytes()))
            .map_err(|error| format!("{}: cannot write the graph: {error}", self.path.display()))
    }
}
