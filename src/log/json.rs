//! One line of JSON Lines, read straight into an observation.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;

use super::keys::{Keys, Section, quoted};
use crate::check::monitor::Observation;
use crate::model::Variable;

pub fn read(text: &str, keys: &mut Keys, said: &mut Observation) -> Result<(), String> {
    if !text.starts_with('{') {
        return Err(format!("{} is not a JSON object, as each line must be", quoted(text)));
    }
    let mut line = Line { keys, said, fault: None };
    let mut parser = serde_json::Deserializer::from_str(text);
    let whole = Value { line: &mut line, variable: None, holds: Some(Section::Flat), depth: 0 };
    whole.deserialize(&mut parser).and_then(|()| parser.end()).map_err(|error| {
        line.fault.unwrap_or_else(|| match error.classify() {
            Category::Eof => "the JSON object does not end on its line".into(),
            _ => {
                let words = error.to_string();
                let words = words.split(" at line ").next().unwrap_or_default();
                format!("this is not JSON: {words} at column {}", error.column())
            }
        })
    })
}

struct Line<'a> {
    keys: &'a mut Keys,
    said: &'a mut Observation,
    /// What is wrong, if it is not the syntax.
    fault: Option<String>,
}

impl Line<'_> {
    fn check<T, E: de::Error>(&mut self, result: Result<T, String>) -> Result<T, E> {
        result.map_err(|fault| {
            self.fault = Some(fault);
            E::custom("")
        })
    }
}

/// A key, which gives what its value is about.
struct Key<'a, 'l> {
    line: &'a mut Line<'l>,
    section: Section,
    is_outermost: bool,
}

impl<'de> DeserializeSeed<'de> for Key<'_, '_> {
    type Value = (Option<Variable>, Option<Section>);

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Self::Value, D::Error> {
        parser.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_, '_> {
    type Value = (Option<Variable>, Option<Section>);

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<Self::Value, E> {
        let is = |word: &str| self.is_outermost && key.trim_ascii().eq_ignore_ascii_case(word);
        let holds = is("action").then_some(Section::Flat).or(is("state").then_some(Section::State));
        // An agent may be called `state` too.
        if holds.is_some() && self.line.keys.exact_column(key).is_none() {
            return Ok((None, holds));
        }
        let variable = self.line.keys.resolve(self.section, key);
        Ok((self.line.check(variable)?, holds))
    }
}

struct Value<'a, 'l> {
    line: &'a mut Line<'l>,
    /// What it speaks of, if it is a cell.
    variable: Option<Variable>,
    /// What its keys are, if it is an object.
    holds: Option<Section>,
    depth: u8,
}

impl Value<'_, '_> {
    fn set<E: de::Error>(
        self,
        set: impl FnOnce(&mut Keys, &mut Observation, Variable) -> Result<(), String>,
    ) -> Result<(), E> {
        let Line { keys, said, .. } = self.line;
        let result = match (self.variable, self.holds) {
            (Some(variable), _) => set(keys, said, variable),
            (None, section) => {
                keys.ignore(if section == Some(Section::State) { "state" } else { "action" });
                Ok(())
            }
        };
        self.line.check(result)
    }

    fn refuse<E: de::Error>(self, what: &str) -> Result<(), E> {
        self.set(|_, _, _| Err(format!("{what} stands where a name or a value should")))
    }
}

impl<'de> DeserializeSeed<'de> for Value<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Value<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_str<E: de::Error>(self, cell: &str) -> Result<(), E> {
        self.set(|keys, said, variable| keys.set(said, variable, cell))
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.set(|keys, said, variable| keys.set_value(said, variable, (value.into(), true)))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        self.set(|keys, said, variable| keys.set_value(said, variable, (value, false)))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        match i64::try_from(value) {
            Ok(value) => self.visit_i64(value),
            Err(_) => self.visit_str(&value.to_string()),
        }
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        // With a fourth place, `1.125` cannot be taken for a number with a thousands mark.
        let mut cell = value.to_string();
        cell.extend(cell.split_once('.').filter(|(_, places)| places.len() == 3).map(|_| '0'));
        self.visit_str(&cell)
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.line.said.may_halt |= self.holds == Some(Section::Flat) && self.variable.is_none();
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<(), A::Error> {
        IgnoredAny.visit_seq(items)?;
        self.refuse("a list")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let Some(section) = self.holds else { return self.refuse("an object") };
        let (line, is_outermost, depth) = (self.line, self.depth == 0, self.depth + 1);
        while let Some(key) = entries.next_key_seed(Key { line, section, is_outermost })? {
            match key {
                (None, None) => entries.next_value::<IgnoredAny>().map(drop)?,
                (variable, holds) => {
                    entries.next_value_seed(Value { line, variable, holds, depth })?
                }
            }
        }
        Ok(())
    }
}
