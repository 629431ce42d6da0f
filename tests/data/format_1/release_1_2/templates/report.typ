// Draws the document outline that docs/reports.md describes. Its text arrives as strings, never as markup.
#let doc = json(bytes(sys.inputs.document))
#let navy = rgb("#12395b")
#let grey = rgb("#555555")
#let tint = rgb("#e3ecf4")
#let sans = "DejaVu Sans"

#set document(title: doc.title, author: doc.authors, date: none)
#set text(font: ("Libertinus Serif", sans), size: 10.5pt, lang: "en", region: "AU", fill: rgb("#1a1a1a"))
#set text(ligatures: false, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.95em)
#set page(paper: "a4", margin: (x: 20mm, top: 18mm, bottom: 20mm), footer: context {
  if not doc.is_paper or here().page() > 1 {
    set text(size: 8.5pt, fill: grey)
    grid(columns: (1fr, auto), gutter: 1em, doc.title, counter(page).display())
  }
})
#show heading: set text(font: sans, fill: navy)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 2): set text(size: 11pt)
#show heading.where(level: 2): set block(above: 1.2em, below: 0.7em)
#show heading.where(level: 3): set text(size: 9.5pt)

// A word that is too long for its line may break anywhere. A pattern is slow, so it is tried only where it may match.
#let breakable(string, longest) = if string.split(" ").all(word => word.len() < longest) { string } else {
  string.replace(regex("\S{" + str(longest) + ",}"), found => found.text.clusters().join(str(sym.zws)))
}
#let numbered(entry) = if entry.number != "" { entry.number + h(0.6em) } + breakable(entry.text, 40)
#let pieces(paragraph) = for piece in paragraph.pieces {
  let body = breakable(piece.text, 70)
  if piece.anchor != "" { link(label(piece.anchor), body) } else if piece.is_strong { strong(body) } else { body }
}
#let caption(kind, entry) = text(size: 9pt, strong(kind + " " + entry.number + ".") + " " + breakable(entry.caption, 70))
#let note(body) = text(size: 8.5pt, fill: grey, body)
#let target(entry) = [#metadata(none)#label(entry.anchor)]

#let table-row(row) = row.cells.enumerate().map(((x, cell)) => {
  let body = if row.is_strong { strong(breakable(cell, 26)) } else { breakable(cell, 26) }
  table.cell(breakable: false, if x == 0 and row.link != "" { link(label(row.link), body) } else { body })
})

#let table-with-caption(entry) = {
  block(sticky: true, below: 0.6em, target(entry) + caption("Table", entry))
  set text(size: if entry.is_dense { 8pt } else { calc.max(9pt * entry.type_scale, 8pt) })
  set par(leading: 0.45em)
  let rule = table.hline(stroke: 0.8pt + navy)
  let remark = if entry.note != "" { note(breakable(entry.note, 70)) }
  let rows = entry.rows.map(table-row)
  // A footer is never split, so a long table's last rows and its note turn the page together.
  let cells = if entry.is_short { rows.flatten() + (rule,) } else {
    let last = rows.slice(-entry.last_rows).flatten() + (rule,)
    if remark != none { last.push(table.cell(colspan: entry.columns.len(), align: left, inset: (x: 0pt, top: 6pt), remark)) }
    rows.slice(0, -entry.last_rows).flatten() + (table.footer(repeat: false, ..last),)
  }
  let is-right = entry.columns.map(column => column.is_right)
  let fills = (tint, ..entry.rows.map(row => if row.is_shaded { luma(240) }), none)
  table(
    columns: entry.columns.map(column => column.width * 100%),
    align: is-right.map(is-right => if is-right { right } else { left }),
    inset: is-right.enumerate().map(((x, _)) => {
      let follows-numbers = x > 0 and is-right.at(x - 1) and not is-right.at(x)
      (left: if follows-numbers { 12pt } else { 4pt }, right: 4pt, y: if entry.is_dense { 1.7pt } else { 2.5pt })
    }),
    stroke: (top: 0.3pt + luma(210), rest: none),
    fill: (x, y) => fills.at(y),
    rule,
    table.header(..entry.columns.map(column => table.cell(
      align: bottom + if column.is_right { right } else { left },
      strong(breakable(column.heading, 24)),
    ))),
    ..cells,
  )
  if entry.is_short and remark != none { block(above: 0.6em, remark) }
}

// A table that ends a chapter is kept whole if a page can hold it, or its last rows would have a page to themselves.
#let draw-table(entry) = {
  let body = table-with-caption(entry)
  block(breakable: not entry.is_short, width: 100%, above: 1.1em, below: 1.1em, {
    if entry.is_short or not entry.ends_page { body } else {
      layout(room => {
        // Measuring sets the whole table twice. A dense one has a line a row, so its height is known.
        let height = if entry.is_dense { 9pt * entry.rows.len() + 70pt } else { measure(body, width: room.width).height }
        block(width: 100%, breakable: height + 70pt > room.height, body)
      })
    }
  })
}

#let draw-tiles(entry) = grid(
  columns: entry.tiles.map(_ => 1fr), gutter: 5pt, fill: tint, inset: 7pt,
  ..entry.tiles.map(tile => stack(
    spacing: 5pt,
    text(size: 9pt, tile.label),
    text(font: sans, size: 11.5pt, weight: "bold", fill: navy, tile.value),
    text(size: 9pt, tile.note),
  )),
)

#if doc.is_paper { v(70mm) }
#block(below: 0.9em, text(font: sans, size: 20pt, weight: "bold", fill: navy, breakable(doc.title, 30)))
#text(size: 13pt, fill: grey, doc.subtitle)

#if doc.is_paper {
  v(12mm)
  for line in doc.byline { par(text(size: 12pt, line)) }
  pagebreak()
  heading(outlined: false, "Contents")
  for entry in doc.contents {
    let place = label(entry.anchor)
    let body = numbered(entry) + box(width: 1fr, inset: (x: 3pt), repeat(gap: 2pt, ".")) + context str(locate(place).page())
    let is-chapter = entry.level == 1
    block(above: if is-chapter { 1.1em } else { 0.6em }, below: 0.6em, inset: (left: (entry.level - 1) * 1.4em), link(place, {
      if is-chapter { strong(body) } else { body }
    }))
  }
} else {
  block(above: 0.7em, text(fill: grey, doc.byline.join(" · ")))
}

#let is-note(entry) = entry.at("style", default: "") == "note"

#for (position, entry) in doc.blocks.enumerate() {
  if entry.kind == "heading" {
    if entry.new_page { pagebreak(weak: true) }
    [#heading(level: entry.level, numbered(entry))#label(entry.anchor)]
  } else if entry.kind == "paragraph" {
    if entry.style == "callout" {
      block(width: 100%, fill: rgb("#fdf4e0"), stroke: (left: 3pt + rgb("#e69f00")), inset: 8pt, breakable: false, pieces(entry))
    } else if is-note(entry) {
      // Notes in a row, such as the references, turn the page together.
      let is-followed = is-note(doc.blocks.at(position + 1, default: (:)))
      block(breakable: false, sticky: is-followed, par(note(pieces(entry))))
    } else {
      par(pieces(entry))
    }
  } else if entry.kind == "list" {
    list(spacing: 0.7em, ..entry.paragraphs.map(pieces))
  } else if entry.kind == "tiles" {
    draw-tiles(entry)
  } else if entry.kind == "equation" {
    math.equation(block: true, alt: entry.alt, eval(entry.math, mode: "math"))
  } else if entry.kind == "figure" {
    block(breakable: false, above: 1em, below: 1.1em, {
      target(entry) + image(bytes(entry.image), format: "svg", width: 100%, alt: entry.caption)
      block(above: 0.5em, caption("Figure", entry))
    })
  } else if entry.kind == "table" {
    draw-table(entry)
  }
}
