//! Numbers as people write them: either decimal mark, grouped digits, per cents and currencies.

/// A cell's value if the decimal mark is a point, and if it is a comma.
pub type Readings = [Option<f64>; 2];

/// Up to this many digits, a decimal is one exact division away from its nearest `f64`.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
const CURRENCIES: &[&str] = &[
    "€", "$", "£", "¥", "US$", "EUR", "USD", "GBP", "CHF", "CAD", "AUD", "JPY", "SEK", "NOK",
    "DKK", "PLN",
];

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// The only mark allowed between groups of digits, or the lack of one, if the options say.
    pub grouping: Option<Option<u8>>,
    pub scales_percent: bool,
}

impl Style {
    pub const ANY: Style = Style { grouping: None, scales_percent: true };
}

/// A number that needs no second look, and whether it has the decimal `mark`. Most cells are such.
#[inline]
pub fn read_plain(bytes: &[u8], mark: u8) -> Option<(f64, bool)> {
    if bytes.len() > EXACT_DIGITS {
        return None;
    }
    let (mut digits, mut mark_at) = (0_i64, None);
    for (place, &byte) in bytes.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            _ if byte == mark && mark_at.is_none() && place > 0 => mark_at = Some(place),
            _ => return None,
        }
    }
    let starts_with_zero = *bytes.first()? == b'0';
    let Some(whole) = mark_at else {
        return (!starts_with_zero || bytes.len() == 1).then_some((digits as f64, false));
    };
    let decimals = bytes.len() - whole - 1;
    let is_doubtful = if starts_with_zero { whole > 1 } else { decimals == 3 && whole <= 3 };
    (!is_doubtful).then(|| (digits as f64 / POWERS_OF_TEN[decimals], true))
}

/// Whether a number would lose something that identifies: a leading zero, or digits beyond an
/// `f64`.
pub fn is_code(text: &str) -> bool {
    let has_leading_zero = text.len() > 1 && text.starts_with('0');
    (has_leading_zero || text.len() > EXACT_DIGITS)
        && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn read(text: &str, style: Style) -> Readings {
    // East Asian keyboards type digits and signs in full width.
    let is_wide = |c: char| ('！'..='～').contains(&c);
    if !text.is_ascii() && text.contains(is_wide) {
        let narrow = |c: char| if is_wide(c) { char::from((c as u32 - 0xfee0) as u8) } else { c };
        return read(&text.chars().map(narrow).collect::<String>(), style);
    }
    let Some(parts) = Parts::of(text) else { return [None, None] };
    [b'.', b','].map(|mark| parts.value(mark, style))
}

/// A number without what surrounds its digits.
struct Parts<'a> {
    is_negative: bool,
    digits: &'a str,
    exponent: i32,
    /// 2 for per cent, 3 for per mille.
    scale: i32,
}

impl Parts<'_> {
    fn of(text: &str) -> Option<Parts<'_>> {
        const MINUS: &[&str] = &["-", "−", "–"];
        let (mut rest, mut minuses, mut pluses, mut currencies) = (text.trim(), 0, 0, 0);
        let mut scale = None;
        // Signs, brackets and a currency come in any order, on either side, but each only once.
        while minuses + pluses <= 1 && currencies <= 1 {
            if let Some(inner) = rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
                rest = inner.trim();
                minuses += 1;
            } else if take_prefix(&mut rest, MINUS) || take_suffix(&mut rest, MINUS) {
                minuses += 1;
            } else if take_prefix(&mut rest, &["+"]) {
                pluses += 1;
            } else if take_prefix(&mut rest, CURRENCIES) || take_suffix(&mut rest, CURRENCIES) {
                currencies += 1;
            } else if scale.is_none() && take_suffix(&mut rest, &["%"]) {
                scale = Some(2);
            } else if scale.is_none() && take_suffix(&mut rest, &["‰"]) {
                scale = Some(3);
            } else {
                break;
            }
        }
        let (digits, exponent) = match rest.split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, exponent.parse::<i16>().ok()?.into()),
            None => (rest, 0),
        };
        let is_sound = minuses + pluses <= 1 && currencies + i32::from(scale.is_some()) <= 1;
        let scale = scale.unwrap_or(0);
        is_sound.then_some(Parts { is_negative: minuses == 1, digits, exponent, scale })
    }

    fn value(&self, mark: u8, style: Style) -> Option<f64> {
        let (whole, fraction) =
            self.digits.split_once(char::from(mark)).unwrap_or((self.digits, ""));
        if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let mut plain = ungrouped(whole, style)?;
        // Nobody groups the digits of a per cent or of a mantissa.
        if plain.len() < whole.len()
            && (self.scale > 0 || self.exponent != 0)
            && whole.contains(['.', ','])
        {
            return None;
        }
        plain.push_str(fraction);
        // Moving the exponent, where a division would round twice, makes 3.5% the very same number
        // as 0.035.
        let exponent = self.exponent
            - fraction.len() as i32
            - if style.scales_percent { self.scale } else { 0 };
        let size = match (plain.parse::<u64>(), POWERS_OF_TEN.get(-exponent as usize)) {
            (Ok(digits), Some(power)) if plain.len() <= EXACT_DIGITS => digits as f64 / power,
            _ => fast_float2::parse::<f64, _>(format!("{plain}e{exponent}")).ok()?,
        };
        size.is_finite().then_some(if self.is_negative { -size } else { size })
    }
}

/// The digits of a whole number whose groups, if any, are of three and marked alike.
fn ungrouped(whole: &str, style: Style) -> Option<String> {
    let Some(mark) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return Some(whole.to_owned());
    };
    let kind = match mark {
        ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' => b' ',
        '\'' | '’' => b'\'',
        '.' | ',' => mark as u8,
        _ => return None,
    };
    let mut groups = whole.split(mark);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next()?;
    let is_sound = style.grouping.is_none_or(|allowed| allowed == Some(kind))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group));
    is_sound.then(|| whole.chars().filter(char::is_ascii_digit).collect())
}

fn take_prefix(text: &mut &str, signs: &[&str]) -> bool {
    let rest = signs.iter().find_map(|sign| text.strip_prefix(sign));
    rest.inspect(|rest| *text = rest.trim_start()).is_some()
}

fn take_suffix(text: &mut &str, signs: &[&str]) -> bool {
    let rest = signs.iter().find_map(|sign| text.strip_suffix(sign));
    rest.inspect(|rest| *text = rest.trim_end()).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_readings() {
        let cases: &[(&str, Readings)] = &[
            ("12", [Some(12.0), Some(12.0)]),
            ("1 234", [Some(1234.0), Some(1234.0)]),
            ("1,234", [Some(1234.0), Some(1.234)]),
            ("0,234", [None, Some(0.234)]),
            ("1.234.567", [None, Some(1_234_567.0)]),
            ("27\u{a0}031,26 €", [None, Some(27031.26)]),
            ("-$1,234.50", [Some(-1234.5), None]),
            ("CHF 1'234.5", [Some(1234.5), None]),
            ("(12.5)", [Some(-12.5), None]),
            ("12,5-", [None, Some(-12.5)]),
            ("5,00 €-", [None, Some(-5.0)]),
            ("€(63,12)", [None, Some(-63.12)]),
            ("(63,12) €", [None, Some(-63.12)]),
            ("(1.5)%", [Some(-0.015), None]),
            ("3,5 %", [None, Some(0.035)]),
            ("1.125%", [Some(0.01125), None]),
            ("０．５", [Some(0.5), None]),
            ("4‰", [Some(0.004), Some(0.004)]),
            ("1.234E-3", [Some(0.001234), None]),
            (".5", [Some(0.5), None]),
        ];
        for (text, readings) in cases {
            assert_eq!(read(text, Style::ANY), *readings, "{text}");
        }
    }

    #[test]
    fn what_is_not_a_number_is_refused() {
        for text in [
            "",
            ".",
            "e5",
            "1e",
            "1e999",
            "inf",
            "--1",
            "1 2",
            "12,34,56",
            "31.12.2012",
            "1-2",
            "%",
            "5k",
            "65+",
            "-(5)",
            "€5€",
        ] {
            assert_eq!(read(text, Style::ANY), [None, None], "{text}");
        }
    }
}
