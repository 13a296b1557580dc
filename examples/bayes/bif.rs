//! Reads a Bayesian network in the Bayesian Interchange Format.

pub struct Variable {
    pub name: String,
    pub values: Vec<String>,
    pub parents: Vec<usize>,
    /// A distribution for each combination of the parents' values; the last parent varies fastest.
    pub table: Vec<Vec<f64>>,
}

pub type Network = Vec<Variable>;

/// Words, and the punctuation that gives structure, each with its line.
fn tokens(text: &str) -> Vec<(&str, usize)> {
    let (mut tokens, mut rest, mut line) = (Vec::new(), text.trim_start_matches('\u{feff}'), 1);
    while let Some(first) = rest.chars().next() {
        let through = |end: &str, from| rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len());
        let is_gap = |c: char| c.is_whitespace() || ",|".contains(c);
        let (len, is_token) = match first {
            '/' if rest.starts_with("//") => (through("\n", 2), false),
            '/' if rest.starts_with("/*") => (through("*/", 2), false),
            '"' => (through("\"", 1), true),
            _ if is_gap(first) => (first.len_utf8(), false),
            _ => (rest.find(|c| is_gap(c) || "{}()[];".contains(c)).unwrap_or(rest.len()).max(1), true),
        };
        tokens.extend(is_token.then(|| (rest[..len].trim_matches('"'), line)));
        line += rest[..len].matches('\n').count();
        rest = &rest[len..];
    }
    tokens
}

struct Parser<'a> {
    tokens: std::vec::IntoIter<(&'a str, usize)>,
    line: usize,
    network: Network,
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> Result<&'a str, String> {
        let token;
        (token, self.line) = self.tokens.next().ok_or("the file ends too early")?;
        Ok(token)
    }

    /// The tokens before `end`, which is consumed too.
    fn until(&mut self, end: &str) -> Result<Vec<&'a str>, String> {
        std::iter::repeat_with(|| self.next()).take_while(|token| *token != Ok(end)).collect()
    }

    fn numbers(&mut self, count: usize) -> Result<Vec<f64>, String> {
        let probability = |text: &str| {
            text.parse().ok().filter(|p| (0.0..=1.0).contains(p)).ok_or(format!("'{text}' is no probability"))
        };
        let numbers: Vec<f64> = self.until(";")?.into_iter().map(probability).collect::<Result<_, _>>()?;
        if numbers.len() == count { Ok(numbers) } else { Err(format!("expected {count} probabilities")) }
    }

    fn variable(&mut self) -> Result<(), String> {
        let (name, mut values) = (self.until("{")?.join(" "), Vec::new());
        loop {
            match self.next()? {
                "}" if values.is_empty() => return Err(format!("'{name}' has no values")),
                "}" => break,
                "type" => values = self.until("{").and_then(|_| self.until("}"))?.into_iter().map(Into::into).collect(),
                _ => {}
            }
            self.until(";")?;
        }
        self.network.push(Variable { name, values, parents: Vec::new(), table: Vec::new() });
        Ok(())
    }

    fn probability(&mut self) -> Result<(), String> {
        self.until("(")?;
        let family =
            self.until(")")?.into_iter().map(|name| find(&self.network, name)).collect::<Result<Vec<_>, _>>()?;
        let (&child, parents) = family.split_first().ok_or("expected a variable")?;
        let (width, rows) = (
            self.network[child].values.len(),
            parents.iter().map(|&parent| self.network[parent].values.len()).product(),
        );
        let (mut table, mut default) = (vec![None; rows], None);
        self.until("{")?;
        loop {
            match self.next()? {
                "}" => break,
                "default" => default = Some(self.numbers(width)?),
                // In a whole table, the child's value varies slowest.
                "table" => {
                    let numbers = self.numbers(width * rows)?;
                    table = (0..rows).map(|row| Some(numbers[row..].iter().step_by(rows).copied().collect())).collect();
                }
                "(" => {
                    let values = self.until(")")?;
                    if values.len() != parents.len() {
                        return Err("expected one value for each parent".into());
                    }
                    let mut row = 0;
                    for (&parent, value) in parents.iter().zip(values) {
                        row = row * self.network[parent].values.len() + self.network[parent].value(value)?;
                    }
                    table[row] = Some(self.numbers(width)?);
                }
                _ => drop(self.until(";")?),
            }
        }
        let table = table.into_iter().map(|row| row.or_else(|| default.clone())).collect::<Option<_>>();
        (self.network[child].parents, self.network[child].table) =
            (parents.to_vec(), table.ok_or("the table lacks a row")?);
        Ok(())
    }

    fn blocks(&mut self) -> Result<(), String> {
        while self.tokens.len() > 0 {
            match self.next()? {
                "network" => drop(self.until("}")?),
                "variable" => self.variable()?,
                "probability" => self.probability()?,
                other => return Err(format!("unexpected '{other}'")),
            }
        }
        Ok(())
    }
}

impl Variable {
    pub fn value(&self, name: &str) -> Result<usize, String> {
        let unknown = || format!("'{}' has no value '{name}', only {}", self.name, self.values.join(", "));
        self.values.iter().position(|value| value == name).ok_or_else(unknown)
    }
}

pub fn find(network: &Network, name: &str) -> Result<usize, String> {
    network.iter().position(|variable| variable.name == name).ok_or_else(|| format!("there is no variable '{name}'"))
}

pub fn parse(text: &str) -> Result<Network, String> {
    let mut parser = Parser { tokens: tokens(text).into_iter(), line: 1, network: Vec::new() };
    parser.blocks().map_err(|cause| format!("line {}: {cause}", parser.line))?;
    match parser.network.iter().find(|variable| variable.table.is_empty()) {
        Some(variable) => Err(format!("'{}' has no probabilities", variable.name)),
        None => Ok(parser.network),
    }
}
