// The layout of the sheet to sign. All its words come from campaign.py.

#let words = json(bytes(sys.inputs.words))
#let (ink, muted, rule, alert, band) = ("#1F2429", "#59626B", "#D3D7DB", "#A3281A", "#EEF1F4").map(rgb)

#set document(title: words.study + ": " + words.headline, date: none)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, ligatures: false)
#let is-rtl = sys.inputs.direction == "rtl"
#set text(lang: sys.inputs.language, dir: if is-rtl { rtl } else { ltr })
#set page(
  margin: (x: 36pt, top: 36pt, bottom: 44pt),
  footer: context text(6.5pt, muted)[
    #text(alert, words.invented) #h(1fr) #words.fingerprint · #counter(page).display("1/1", both: true) \
    #words.machine
  ],
)
#show heading: it => block(above: 14pt, below: 6pt, sticky: true, text(9.5pt, it.body))

// Between a name and a last column of words, all are figures.
#let listing(list, last) = if list.rows.len() > 0 {
  set text(7pt)
  let figures = list.headings.len() - 3
  let cell(kind, body) = if "total" in kind { table.cell(fill: band, strong(body)) } else {
    table.cell(breakable: false, body)
  }
  table(
    columns: (auto, 1fr, ..range(figures).map(_ => auto), last),
    align: (column, _) => if column in (1, figures + 2) { start } else { right },
    inset: (x: 4pt, y: 3pt),
    stroke: (_, row) => (bottom: 0.5pt + if row == 0 { muted } else { rule }),
    table.header(..list.headings.map(each => context block(
      width: calc.min(measure(each).width, calc.max(52pt, ..each.split(" ").map(word => measure(word).width))),
      text(muted, each),
    ))),
    ..list.rows.map(((kind, ..cells)) => cells.map(each => cell(kind, each))).flatten(),
  )
}

#grid(
  columns: (1fr, auto),
  column-gutter: 12pt,
  text(17pt, strong(words.headline)),
  if words.simulated != "" { box(fill: alert, inset: 5pt, text(11pt, white, strong(words.simulated))) },
)
#text(10pt)[#strong(words.study) \ #words.about]

#words.finding
#if words.warnings.len() > 1 {
  block(width: 100%, fill: rgb("#FCF1EE"), stroke: ((if is-rtl { "right" } else { "left" }): 2.5pt + alert), inset: 7pt)[
    #text(alert, strong(words.warnings.first()))
    #list(..words.warnings.slice(1))
  ]
}
#listing(words.plan, 2.2fr)
#text(7pt, muted, words.plan.note)

#heading(words.assumptions.first())
#list(..words.assumptions.slice(1))
#block(breakable: false, above: 40pt, grid(
  columns: (2fr, 2fr, 1fr),
  column-gutter: 18pt,
  ..words.signed.map(each => block(width: 100%, stroke: (top: 0.5pt + ink), inset: (top: 4pt), each)),
))

#heading(words.usual.title)
#words.usual.note
#listing(words.usual, 1fr)
