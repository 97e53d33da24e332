//! A table of text as Markdown, LaTeX or HTML. Whatever its cells hold stays text.

use tollflow_model::text::printable;

/// A cell without its leading spaces, and the levels by which they indent it.
fn indented(cell: &str) -> (String, usize) {
    (
        printable(cell.trim_start()),
        (cell.len() - cell.trim_start().len()) / 2,
    )
}

/// As a Markdown table.
pub fn markdown(rows: &[Vec<String>]) -> String {
    let cell = |cell: &String| {
        let (text, levels) = indented(cell);
        let escape = |letter: char| match letter {
            '<' | '>' | '&' => escaped(&letter.to_string()),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => format!("\\{letter}"),
            _ => letter.to_string(),
        };
        "&emsp;".repeat(levels) + &text.chars().map(escape).collect::<String>()
    };
    let line = |row: &Vec<String>| {
        format!(
            "| {} |\n",
            row.iter().map(cell).collect::<Vec<_>>().join(" | ")
        )
    };
    format!(
        "{}|:--{}|\n{}",
        line(&rows[0]),
        "|--:".repeat(rows[0].len() - 1),
        rows[1..].iter().map(line).collect::<String>()
    )
}

/// As a LaTeX `tabular` that needs no package.
pub fn latex(rows: &[Vec<String>]) -> String {
    let cell = |cell: &String| {
        let (text, levels) = indented(cell);
        let escape = |(place, letter): (usize, char)| match letter {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
            '\\' => "\\textbackslash{}".into(),
            '~' => "\\textasciitilde{}".into(),
            '^' => "\\textasciicircum{}".into(),
            '<' | '>' | '|' => format!("${letter}$"),
            '→' => "$\\rightarrow$".into(),
            '±' => "$\\pm$".into(),
            // After the end of a row, these would be read as its options.
            '[' | '*' => format!("{{{letter}}}"),
            '-' if place == 0 || text[..place].ends_with([' ', '(']) => "$-$".into(),
            _ => letter.to_string(),
        };
        "\\quad ".repeat(levels) + &text.char_indices().map(escape).collect::<String>()
    };
    let line = |row: &Vec<String>| {
        format!(
            "{} \\\\\n",
            row.iter().map(cell).collect::<Vec<_>>().join(" & ")
        )
    };
    let columns = "r".repeat(rows[0].len() - 1);
    let body: String = rows[1..].iter().map(line).collect();
    format!(
        "\\begin{{tabular}}{{l{columns}}}\n\\hline\n{}\\hline\n{body}\\hline\n\\end{{tabular}}\n",
        line(&rows[0])
    )
}

pub(crate) fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub(crate) fn html(rows: &[Vec<String>]) -> String {
    let line = |cells: &[String], tag: &str| {
        let cell = |(column, cell): (usize, &String)| {
            format!(
                "<{0}>{1}</{0}>",
                if column == 0 { "th" } else { tag },
                escaped(cell)
            )
        };
        format!(
            "<tr>{}</tr>\n",
            cells.iter().enumerate().map(cell).collect::<String>()
        )
    };
    let body: String = rows[1..].iter().map(|cells| line(cells, "td")).collect();
    format!(
        "<div class=\"scroll\"><table>\n<thead>{}</thead>\n<tbody>{body}</tbody>\n</table></div>\n",
        line(&rows[0], "th")
    )
}
