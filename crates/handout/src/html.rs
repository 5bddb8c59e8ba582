//! Writing HTML in which users' text stays text.

use tablab_charts::TextTable;

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

#[derive(Default)]
pub struct Html(pub String);

impl Html {
    /// Markup of our own, or made safe already.
    pub fn markup(&mut self, markup: &str) {
        self.0 += markup;
    }

    pub fn element(&mut self, tag: &'static str, text: &str) {
        self.0 += &format!("<{tag}>{}</{tag}>\n", escape(text));
    }

    pub fn classed(&mut self, class: &'static str, text: &str) {
        self.0 += &format!("<p class=\"{class}\">{}</p>\n", escape(text));
    }

    /// A message, with the names that it puts in backticks set as code.
    pub fn prose(&mut self, class: &'static str, text: &str) {
        let is_paired = text.matches('`').count().is_multiple_of(2);
        let piece = |(index, piece): (usize, &str)| match index % 2 {
            0 => escape(piece),
            _ => format!("<code>{}</code>", escape(piece)),
        };
        let body = match is_paired {
            true => text.split('`').enumerate().map(piece).collect(),
            false => escape(text),
        };
        self.0 += &format!("<p class=\"{class}\">{body}</p>\n");
    }

    pub fn paragraphs(&mut self, texts: impl IntoIterator<Item = String>) {
        for text in texts {
            self.prose("remark", &text);
        }
    }

    pub fn table(&mut self, table: &TextTable) {
        self.markup("<table><thead><tr>");
        table.head.iter().for_each(|name| self.element("th", name));
        self.markup("</tr></thead><tbody>");
        for row in &table.rows {
            self.markup("<tr>");
            row.iter().for_each(|cell| self.element("td", cell));
            self.markup("</tr>");
        }
        self.markup("</tbody></table>\n");
    }
}
