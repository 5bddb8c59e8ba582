//! Lesson text. It may come from a stranger's link, so HTML in it stays text and nothing in it is
//! loaded.

use pulldown_cmark::{Alignment, Event, HeadingLevel, Options, Parser, Tag, TagEnd};

use crate::html::escape;

pub fn to_html(markdown: &str) -> String {
    let mut open_links = Vec::new();
    let events =
        Parser::new_ext(markdown, Options::ENABLE_TABLES).filter_map(|event| match event {
            Event::Html(text) | Event::InlineHtml(text) => Some(Event::Text(text)),
            Event::Start(Tag::HtmlBlock) => Some(Event::Start(Tag::Paragraph)),
            Event::End(TagEnd::HtmlBlock) => Some(Event::End(TagEnd::Paragraph)),
            // A picture becomes a link to it, which loads nothing until it is followed.
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                let to_the_web = ["https://", "http://", "mailto:"]
                    .iter()
                    .any(|scheme| dest_url.starts_with(scheme));
                open_links.push(to_the_web);
                let tag = format!(
                    r#"<a href="{}" target="_blank" rel="noopener noreferrer">"#,
                    escape(&dest_url)
                );
                to_the_web.then(|| Event::InlineHtml(tag.into()))
            }
            Event::End(TagEnd::Link | TagEnd::Image) => {
                open_links.pop()?.then(|| Event::InlineHtml("</a>".into()))
            }
            Event::Start(Tag::Heading { level, .. }) => Some(Event::Start(Tag::Heading {
                level: demoted(level),
                id: None,
                classes: Vec::new(),
                attrs: Vec::new(),
            })),
            Event::End(TagEnd::Heading(level)) => Some(Event::End(TagEnd::Heading(demoted(level)))),
            // Alignment is written as an inline style, which the page's security policy forbids.
            Event::Start(Tag::Table(columns)) => Some(Event::Start(Tag::Table(vec![
                    Alignment::None;
                    columns.len()
                ]))),
            other => Some(other),
        });
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}

/// A lesson's headings sit below the page's own.
fn demoted(level: HeadingLevel) -> HeadingLevel {
    if level <= HeadingLevel::H2 {
        HeadingLevel::H3
    } else {
        HeadingLevel::H4
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markdown_is_formatted() {
        assert_eq!(
            to_html("# Tips\n**Cash** `x<y`"),
            "<h3>Tips</h3>\n<p><strong>Cash</strong> <code>x&lt;y</code></p>\n"
        );
        assert!(
            to_html("[data](https://example.org/?a=\"b)")
                .contains(r#"href="https://example.org/?a=&quot;b""#)
        );
    }

    #[test]
    fn markup_stays_text_and_nothing_is_loaded() {
        assert_eq!(
            to_html("<script>alert(1)</script>"),
            "<p>&lt;script&gt;alert(1)&lt;/script&gt;</p>\n"
        );
        assert_eq!(
            to_html("a <img src=x onerror=alert(1)>"),
            "<p>a &lt;img src=x onerror=alert(1)&gt;</p>\n"
        );
        assert_eq!(
            to_html("[go](javascript:alert(1)) ![cat](data:image/png,x)"),
            "<p>go cat</p>\n"
        );
        assert!(!to_html("![cat](https://example.org/cat.png)").contains("<img"));
    }
}
