//! Encodings by the names that users and SAS give them.

use std::borrow::Cow;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

#[derive(Clone, Copy, Debug)]
pub enum CodePage {
    Standard(&'static Encoding),
    /// One of DOS's, which old policy systems still write.
    Dos(u16, &'static TableType),
}

impl CodePage {
    pub fn named(label: &str) -> Option<CodePage> {
        let lower = label.trim().to_lowercase();
        let bare = lower.replace(['-', '_', ' '], "");
        let alias = match bare.as_str() {
            "cp932" | "cp942" | "shiftjisx0213" => "shift_jis",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "cp936" | "windows936" | "cp1381" => "gbk",
            "cp874" => "windows-874",
            "cp921" => "iso-8859-13",
            "macroman" => "macintosh",
            "maccyrillic" | "macukraine" => "x-mac-cyrillic",
            "wlatin1" => "windows-1252",
            "wlatin2" => "windows-1250",
            "latin9" => "iso-8859-15",
            other => other,
        };
        let standard = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        standard(&lower).or_else(|| standard(alias)).map(CodePage::Standard).or_else(|| {
            let digits = ["cp", "ibm", "pcoem"].iter().find_map(|maker| bare.strip_prefix(maker));
            let number = digits?.parse().ok()?;
            Some(CodePage::Dos(number, DECODING_TABLE_CP_MAP.get(&number)?))
        })
    }

    pub fn is(self, encoding: &'static Encoding) -> bool {
        matches!(self, CodePage::Standard(own) if own == encoding)
    }

    pub fn name(self) -> String {
        match self {
            CodePage::Standard(encoding) => encoding.name().to_owned(),
            CodePage::Dos(number, _) => format!("CP{number}"),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            CodePage::Standard(encoding) => encoding.decode_without_bom_handling(bytes).0,
            CodePage::Dos(_, table) => table.decode_string_lossy(bytes).into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_code_page_has_its_own_accents() {
        let cases: [(&str, &[u8], &str); 5] = [
            ("CP850", b"D\x82c\x8as", "Décès"),
            ("pcoem852", b"\x9d\xa2d\xab", "Łódź"),
            ("MACROMAN", b"D\x8ec\x8fs", "Décès"),
            ("CP932", b"\x89\xf0\x96\xf1", "解約"),
            ("ISO-8859-15", b"\xa4", "€"),
        ];
        for (name, bytes, text) in cases {
            assert_eq!(CodePage::named(name).unwrap().decode(bytes), text);
        }
    }
}
