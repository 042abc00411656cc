//! The exchange structure of ISO 10303-21.

use crate::model::formats::Fault;
use crate::model::formats::import::MAX_DEPTH;
use crate::model::formats::words::{self, excerpt};
use std::collections::BTreeMap;

#[derive(Clone)]
pub enum Value<'a> {
    Number(f64),
    Reference(usize),
    /// As written, with its escapes.
    Text(&'a str),
    /// An enumeration, or `$` or `*`.
    Word(&'a str),
    List(Box<[Value<'a>]>),
    Typed(Box<Part<'a>>),
}

/// A type's name with its attributes. A simple instance has one, and a complex instance several.
#[derive(Clone)]
pub struct Part<'a> {
    pub kind: &'a str,
    pub values: Box<[Value<'a>]>,
}

pub struct Entity<'a> {
    pub id: usize,
    pub parts: Box<[Part<'a>]>,
}

pub struct File<'a> {
    pub entities: BTreeMap<usize, Entity<'a>>,
}

struct Scanner<'a> {
    rest: &'a str,
}

impl<'a> File<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Fault> {
        let mut scanner = Scanner { rest: text };
        let entities = scanner.statements().map_err(|fault| {
            fault.at(format_args!("line {}", text[..text.len() - scanner.rest.len()].split('\n').count()))
        })?;
        Ok(Self { entities })
    }

    pub fn get(&self, value: &Value) -> Result<&Entity<'a>, Fault> {
        let Value::Reference(id) = value else { return Err(Fault("expected a reference to an instance".into())) };
        self.entities.get(id).ok_or_else(|| Fault(format!("it refers to #{id}, which does not exist")))
    }

    /// The instance that an attribute of a simple instance refers to.
    pub fn follow(&self, entity: &Entity, index: usize) -> Result<&Entity<'a>, Fault> {
        entity.value(index).and_then(|value| self.get(value)).map_err(|fault| entity.blame(fault))
    }

    pub fn follow_all(&self, entity: &Entity, index: usize) -> Result<Vec<&Entity<'a>>, Fault> {
        entity.value(index).and_then(|value| value.each(|item| self.get(item))).map_err(|fault| entity.blame(fault))
    }
}

impl<'a> Scanner<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        while let Some(comment) = self.rest.strip_prefix("/*") {
            self.rest = comment.split_once("*/").map_or("", |(_, rest)| rest).trim_start();
        }
        self.rest.chars().next()
    }

    fn take(&mut self, letter: char) -> bool {
        let is_next = self.peek() == Some(letter);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        Fault(if self.rest.is_empty() {
            format!("expected {wanted}, but the file ends; it was cut short")
        } else {
            format!("expected {wanted}, found {}", excerpt(self.rest))
        })
    }

    fn expect(&mut self, letter: char) -> Result<(), Fault> {
        if self.take(letter) { Ok(()) } else { Err(self.unexpected(&format!("{letter:?}"))) }
    }

    fn run(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let (run, rest) = self.rest.split_at(self.rest.bytes().take_while(|&byte| belongs(byte)).count());
        self.rest = rest;
        run
    }

    fn keyword(&mut self) -> Result<&'a str, Fault> {
        self.peek();
        Some(self.run(|byte| byte.is_ascii_alphanumeric() || b"_-!".contains(&byte)))
            .filter(|word| !word.is_empty())
            .ok_or_else(|| self.unexpected("a keyword or a value"))
    }

    fn id(&mut self) -> Result<usize, Fault> {
        self.run(|byte| byte.is_ascii_digit()).parse().map_err(|_| self.unexpected("an instance number"))
    }

    fn statements(&mut self) -> Result<BTreeMap<usize, Entity<'a>>, Fault> {
        let mut entities = BTreeMap::new();
        loop {
            if self.take('#') {
                let (id, mut parts) = (self.id()?, Vec::new());
                self.expect('=')?;
                let is_complex = self.take('(');
                while parts.is_empty() || (is_complex && !self.take(')')) {
                    parts.push(self.part(0)?);
                }
                if entities.insert(id, Entity { id, parts: parts.into() }).is_some() {
                    return Err(Fault(format!("#{id} is defined twice")));
                }
            } else if self.keyword()? == "END-ISO-10303-21" {
                return Ok(entities);
            } else if self.peek() == Some('(') {
                self.list(0)?;
            }
            self.expect(';')?;
        }
    }

    fn part(&mut self, depth: usize) -> Result<Part<'a>, Fault> {
        Ok(Part { kind: self.keyword()?, values: self.list(depth)? })
    }

    fn list(&mut self, depth: usize) -> Result<Box<[Value<'a>]>, Fault> {
        if depth > MAX_DEPTH {
            return Err(Fault(format!("lists nest deeper than the limit of {MAX_DEPTH}")));
        }
        self.expect('(')?;
        let mut values = Vec::new();
        while !self.take(')') {
            if !values.is_empty() {
                self.expect(',')?;
            }
            values.push(self.value(depth + 1)?);
        }
        Ok(values.into())
    }

    fn value(&mut self, depth: usize) -> Result<Value<'a>, Fault> {
        Ok(match self.peek() {
            Some('(') => Value::List(self.list(depth)?),
            Some('#') if self.take('#') => Value::Reference(self.id()?),
            Some('$' | '*') => Value::Word(self.run(|byte| b"$*".contains(&byte))),
            Some('.') if !self.rest[1..].starts_with(|letter: char| letter.is_ascii_digit()) => {
                Value::Word(self.run(|byte| byte.is_ascii_alphanumeric() || b"._".contains(&byte)).trim_matches('.'))
            }
            Some(quote @ ('\'' | '"')) => {
                let start = self.rest;
                while self.rest.starts_with(quote) {
                    self.rest =
                        self.rest[1..].split_once(quote).ok_or_else(|| Fault("a string is never closed".into()))?.1;
                }
                Value::Text(&start[1..start.len() - self.rest.len() - 1])
            }
            Some('0'..='9' | '+' | '-' | '.') => {
                Value::Number(words::number(self.run(|byte| byte.is_ascii_digit() || b"+-.Ee".contains(&byte)))?)
            }
            _ => Value::Typed(Box::new(self.part(depth)?)),
        })
    }
}

impl<'a> Entity<'a> {
    /// A simple instance's type; nothing for a complex one.
    pub fn kind(&self) -> &'a str {
        if let [part] = &*self.parts { part.kind } else { "" }
    }

    pub fn part(&self, kind: &str) -> Option<&[Value<'a>]> {
        self.parts.iter().find(|part| part.kind == kind).map(|part| &*part.values)
    }

    /// A complex instance as a simple one of the first of these `kinds` that it has, with an empty name.
    pub fn as_simple(&self, kinds: &[&'a str]) -> Option<Self> {
        let (kind, own) =
            kinds.iter().find_map(|&kind| Some((kind, self.part(kind)?))).filter(|_| self.parts.len() > 1)?;
        let values = [Value::Text("")].into_iter().chain(own.iter().cloned()).collect();
        Some(Self { id: self.id, parts: Box::new([Part { kind, values }]) })
    }

    pub fn value(&self, index: usize) -> Result<&Value<'a>, Fault> {
        attribute(&self.parts[0].values, index)
    }

    /// The name that a person gave it, if any.
    pub fn name(&self) -> Option<String> {
        self.part("REPRESENTATION_ITEM").unwrap_or(&self.parts[0].values).first()?.text()
    }

    pub fn blame(&self, fault: Fault) -> Fault {
        fault.at_innermost("instance", format_args!("#{} ({})", self.id, excerpt(self.parts[0].kind).trim_matches('"')))
    }
}

pub fn attribute<'v, 'a>(values: &'v [Value<'a>], index: usize) -> Result<&'v Value<'a>, Fault> {
    values
        .get(index)
        .ok_or_else(|| Fault(format!("it needs at least {} attributes, but has {}", index + 1, values.len())))
}

impl Value<'_> {
    pub fn number(&self) -> Result<f64, Fault> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Typed(part) => attribute(&part.values, 0)?.number(),
            _ => Err(Fault("expected a number".into())),
        }
    }

    pub fn whole(&self) -> Result<usize, Fault> {
        words::whole(self.number()?)
    }

    pub fn items(&self) -> Result<&[Self], Fault> {
        if let Self::List(items) = self { Ok(items) } else { Err(Fault("expected a list".into())) }
    }

    pub fn each<T>(&self, read: impl FnMut(&Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        self.items()?.iter().map(read).collect()
    }

    pub fn is(&self, word: &str) -> bool {
        matches!(self, Self::Word(own) if *own == word)
    }

    /// `None` unless it is a string that says something.
    pub fn text(&self) -> Option<String> {
        let Self::Text(text) = self else { return None };
        Some(words::unescape(&text.replace('\n', "").replace("''", "'")))
            .filter(|text| !text.trim().is_empty() && text != "NONE")
    }
}
