//! A filter's tokens as a tree. `not` binds tightest, then `and`, then `or`.

use std::iter::Peekable;

use super::scan::{Token, scan};
use super::tree::{Check, Comparison, Logic, Test};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result, bail};
use crate::base::text::{folded, tidy};

/// Keeps the recursion far from the end of a thread's stack.
const DEEPEST: usize = 40;

type Tree = Logic<Test>;

struct Parser(Peekable<std::vec::IntoIter<Token>>);

pub fn parse(text: &str) -> Result<Tree> {
    let mut parser = Parser(scan(text)?.into_iter().peekable());
    let tree = parser.any(0)?;
    if parser.0.peek().is_some() { Err(parser.expected("`and` or `or`")) } else { Ok(tree) }
}

impl Parser {
    fn any(&mut self, depth: usize) -> Result<Tree> {
        self.separated("or", |parser| {
            parser.separated("and", |parser| parser.term(depth)).map(Logic::All)
        })
        .map(Logic::Any)
    }

    fn separated(
        &mut self,
        separator: &str,
        mut part: impl FnMut(&mut Self) -> Result<Tree>,
    ) -> Result<Vec<Tree>> {
        let mut parts = vec![part(self)?];
        while self.take(separator) {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    fn term(&mut self, depth: usize) -> Result<Tree> {
        if depth > DEEPEST {
            bail!("the condition is nested deeper than the limit of {DEEPEST}");
        }
        if self.take("not") {
            return Ok(negated(true, self.term(depth + 1)?));
        }
        if self.take("(") {
            let inner = self.any(depth + 1)?;
            return self.require(")").map(|()| inner);
        }
        match self.0.next_if(|token| !matches!(token, Token::Sign(_))) {
            Some(Token::Word(column) | Token::Quoted(column)) => self.condition(&column),
            _ => Err(self.expected("the name of a column")),
        }
    }

    fn condition(&mut self, column: &str) -> Result<Tree> {
        let test = |check| Logic::Test(Test { column: column.to_owned(), check });
        if self.take("is") {
            let not = self.take("not");
            let missing = ["missing", "null", "empty"].iter().any(|word| self.take(word));
            return if missing {
                Ok(negated(not, test(Check::Missing)))
            } else {
                Err(self.expected("`missing`"))
            };
        }
        let not = self.take("not");
        let tree = if self.take("in") {
            let close = if self.take("[") { "]" } else { self.require("(").map(|()| ")")? };
            let options =
                self.separated(",", |parser| parser.value(Comparison::Equal).map(test))?;
            self.require(close).map(|()| Logic::Any(options))?
        } else if self.take("between") {
            let low = test(self.value(Comparison::AtLeast)?);
            self.require("and")?;
            Logic::All(vec![low, test(self.value(Comparison::AtMost)?)])
        } else if self.take("contains") {
            match self.0.next_if(|token| matches!(token, Token::Quoted(_))) {
                Some(Token::Quoted(text)) => test(Check::Contains(tidy(&text).to_lowercase())),
                _ => return Err(self.expected("text in quotes")),
            }
        } else if self.take("!=") || self.take("<>") {
            negated(true, test(self.value(Comparison::Equal)?))
        } else {
            use Comparison::*;
            let signs = [
                ("=", Equal),
                ("==", Equal),
                ("<", Below),
                ("<=", AtMost),
                (">", Above),
                (">=", AtLeast),
            ];
            let Some((_, comparison)) = signs.into_iter().find(|(sign, _)| self.take(sign)) else {
                return Err(self.expected(&format!(
                    "a comparison after \"{column}\" (a name with spaces goes in backticks)"
                )));
            };
            test(self.value(comparison)?)
        };
        Ok(negated(not, tree))
    }

    fn value(&mut self, comparison: Comparison) -> Result<Check> {
        let check = match self.0.peek() {
            Some(Token::Word(word) | Token::Quoted(word)) if let Some(date) = date(word) => {
                Check::Date(comparison, date)
            }
            Some(Token::Word(word)) if let Some(number) = number(word) => {
                Check::Number(comparison, number)
            }
            Some(Token::Quoted(text)) if comparison == Comparison::Equal => {
                Check::IsText(folded(text))
            }
            _ if comparison == Comparison::Equal => {
                return Err(
                    self.expected("a number, a date such as 2012-12-31, or text in 'quotes'")
                );
            }
            _ => return Err(self.expected("a number, or a date such as 2012-12-31")),
        };
        self.0.next();
        Ok(check)
    }

    /// Moves past a keyword or a sign, if it comes next.
    fn take(&mut self, wanted: &str) -> bool {
        let is_wanted = |token: &Token| match token {
            Token::Word(word) => word.eq_ignore_ascii_case(wanted),
            Token::Sign(sign) => *sign == wanted,
            Token::Quoted(_) => false,
        };
        self.0.next_if(is_wanted).is_some()
    }

    fn require(&mut self, wanted: &str) -> Result<()> {
        if self.take(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    fn expected(&mut self, what: &str) -> Error {
        Error::new(match self.0.peek() {
            Some(Token::Word(found) | Token::Quoted(found)) => {
                format!("found \"{found}\", expected {what}")
            }
            Some(Token::Sign(found)) => format!("found \"{found}\", expected {what}"),
            None => format!("the condition ends early: expected {what}"),
        })
    }
}

fn negated(not: bool, tree: Tree) -> Tree {
    if not { Logic::Not(Box::new(tree)) } else { tree }
}

fn date(word: &str) -> Option<Date> {
    let [year, month, day] = word.split('-').collect::<Vec<_>>()[..] else { return None };
    Date::new(
        year.parse().ok().filter(|_| year.len() == 4)?,
        month.parse().ok()?,
        day.parse().ok()?,
    )
}

fn number(word: &str) -> Option<f64> {
    // Dividing by 100 would miss by a bit: 7% must equal 0.07.
    let number: f64 = word
        .strip_suffix('%')
        .map_or(word.to_owned(), |points| format!("{points}e-2"))
        .parse()
        .ok()?;
    number.is_finite().then_some(number)
}
