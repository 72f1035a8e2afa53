// The brief's layout. All its words come from brief.py; a section is a title and its sentences.

#let words = json(bytes(sys.inputs.words))
#let (ink, muted, rule, alert) = ("#1F2429", "#59626B", "#D3D7DB", "#A3281A").map(rgb)

#set document(title: words.study + ": " + words.headline, date: none)
// Leave kerning on: without it, typst 0.15 fails on Arabic names.
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, ligatures: false)
#let is-rtl = sys.inputs.direction == "rtl"
#set text(lang: sys.inputs.language, dir: if is-rtl { rtl } else { ltr })
#set par(leading: 0.6em, spacing: 0.8em)
#set page(
  margin: (x: 36pt, top: 36pt, bottom: 44pt),
  footer: text(6.5pt, muted)[#text(alert, words.invented) #h(1fr) #words.fingerprint \ #words.machine],
)
#show heading: it => block(
  width: 100%, above: 11pt, below: 5pt, inset: (top: 6pt), stroke: (top: 0.5pt + rule), sticky: true,
  text(9.5pt, it.body),
)

#let said(sentences) = sentences.filter(each => each != "").join(" ")
#let section((title, ..sentences)) = block(breakable: false, above: 11pt)[#heading(title) #said(sentences)]
#let chart(name) = [
  #heading(words.at(name).first())
  #image(name + ".pdf", width: 100%, alt: words.at(name).first())
  #text(7pt, muted, said(words.at(name).slice(1)))
]

#let widest-word(text) = calc.max(..text.split(" ").map(word => measure(word).width))
// Left alone, a long heading would take the names' room.
#let narrow(text) = block(width: calc.min(measure(text).width, calc.max(52pt, widest-word(text))), text)

#let localities(list) = if list.rows.len() > 0 {
  set text(7.5pt)
  block(breakable: false, layout(room => {
    let with-names(width) = table(
      columns: (auto, width, ..list.at("keys").map(_ => auto)),
      align: (column, _) => bottom + if column == 1 { start } else { right },
      inset: 3pt,
      stroke: (_, row) => (bottom: 0.5pt + if row == 0 { muted } else { rule }),
      table.header(..list.headings.map(each => text(muted, narrow(each)))),
      ..list.rows.map(((rank, name, ..cells)) => (rank, name, ..cells.map(narrow))).flatten(),
      ..list.totals.flatten().map(strong),
    )
    // A table that cannot fit is made smaller, so that no name runs into a figure.
    let tightest = with-names(6pt + calc.max(70pt, ..list.rows.map(row => widest-word(row.at(1)))))
    let needed = measure(tightest).width
    if needed <= room.width { with-names(1fr) } else {
      scale(room.width / needed * 100%, reflow: true, block(width: needed, tightest))
    }
  }))
}

#let front(size, map-width) = [
  #set text(size)
  #grid(
    columns: (1fr, auto),
    column-gutter: 12pt,
    text(2em, strong(words.headline)),
    if words.simulated != "" { box(fill: alert, inset: 5pt, text(11pt, white, strong(words.simulated))) },
  )
  #text(10pt, grid(columns: (1fr, auto), column-gutter: 12pt, strong(words.study), words.counts_to))

  #if words.unusual.len() > 0 { section(words.unusual) }
  #section(words.happening)
  #section(words.to_do)
  #grid(
    columns: (1fr, map-width),
    column-gutter: 10pt,
    localities(words.first),
    image("map.pdf", alt: words.headline),
  )
  #grid(columns: (2fr, 1fr), column-gutter: 18pt, section(words.sure), section(words.silent))
  #if words.warnings.len() > 1 {
    set block(breakable: false)
    block(width: 100%, fill: rgb("#FCF1EE"), stroke: ((if is-rtl { "right" } else { "left" }): 2.5pt + alert), inset: 7pt, above: 11pt)[
      #text(alert, strong(words.warnings.first()))
      #list(..words.warnings.slice(1))
    ]
  }
]

// The first page must stand alone, so longer wording is set smaller. Past that, it flows on.
#context {
  let (width, height) = (page.width - 72pt, page.height - 80pt)
  let tries = ((8.5pt, 281pt), (8pt, 260pt), (7.5pt, 230pt)).map(each => front(..each))
  let fitting = tries.find(each => measure(each, width: width).height < height - 4pt)
  if fitting == none { tries.last() } else { fitting }
}

#pagebreak(weak: true)
#set text(8pt)
#if words.list.rows.len() > 0 [
  #heading(words.about_list.first())
  #localities(words.list)
  #text(7pt, muted, said(words.about_list.slice(1)))
]
#section(words.changes)
#block(breakable: false, above: 11pt, grid(
  columns: (1fr, 1fr), column-gutter: 18pt, chart("reach"), chart("forecast"),
))
#section(words.cascade)
#section(words.method)
