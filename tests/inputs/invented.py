"""One known panel, written in a random mix of language, calendar, layout and redundant rows."""

import csv
import io
import random
from dataclasses import dataclass, field

import epiweeks
import numpy as np
import pandas as pd
from inputs.studies import workbook

KEYS = "date week month year place region cases deaths running age sex all kind disease id as_of"
HEADINGS = {
    "en": "Date|Week|Month|Year|District|Province|Cases|Deaths|Cumulative cases|Age group|Sex|"
    "All ages|Indicator|Disease|Case ID|as_of",
    "es": "Fecha|Semana|Mes|Año|Municipio|Departamento|Casos|Defunciones|Casos acumulados|"
    "Grupo de edad|Sexo|Todas las edades|Indicador|Evento|No. de caso|Fecha de corte",
    "pt": "Data|Semana|Mês|Ano|Município|UF|Casos|Óbitos|Casos acumulados|Faixa etária|Sexo|Total|"
    "Indicador|Agravo|NU_NOTIFIC|Atualização",
    "fr": "Date|Semaine|Mois|Année|Zone de santé|Province|Cas|Décès|Cumul des cas|Tranche d'âge|"
    "Sexe|Tous âges|Indicateur|Maladie|Numéro du cas|Mise à jour",
    "de": "Meldedatum|Meldewoche|Monat|Jahr|Kreis|Bundesland|Fallzahl|Todesfälle|Fälle kumuliert|"
    "Altersgruppe|Geschlecht|00+|Merkmal|Krankheit|Fallnummer|Datenstand",
    "id": "Tanggal|Minggu|Bulan|Tahun|Kabupaten|Provinsi|Jumlah kasus|Meninggal|Kasus kumulatif|"
    "Kelompok umur|Jenis kelamin|Semua umur|Indikator|Penyakit|Nomor kasus|Versi",
    "ar": "التاريخ|الأسبوع|الشهر|السنة|المديرية|المحافظة|عدد الحالات|الوفيات|الحالات التراكمية|"
    "الفئة العمرية|الجنس|المجموع|المؤشر|المرض|رقم الحالة|تاريخ التحديث",
    "ja": "日付|週|月|年|市区町村|都道府県|報告数|死亡数|累積報告数|年齢|性別|"
    "総数|区分|疾病|Case ID|as_of",
    "ko": "날짜|주차|월|연도|시군구|시도|신고수|사망|누적 신고수|연령|성별|"
    "전체|구분|Disease|Case ID|as_of",
    # The readers know no word of Swahili.
    "sw": "Tarehe|Wiki|Mwezi|Mwaka|Wilaya|Mkoa|Wagonjwa|Vifo|Limbikizo|Umri|Jinsia|Wote|Kiashiria|"
    "Ugonjwa|Namba|Toleo",
}
MONTHS = {
    "es": "ene feb mar abr may jun jul ago sep oct nov dic",
    "pt": "Jan Fev Mar Abr Mai Jun Jul Ago Set Out Nov Dez",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "id": "Jan Feb Mar Apr Mei Jun Jul Agu Sep Okt Nov Des",
    "ar": "يناير فبراير مارس أبريل مايو يونيو يوليو أغسطس سبتمبر أكتوبر نوفمبر ديسمبر",
}
UNTIL = {"es": "al", "pt": "a", "fr": "au", "de": "bis", "id": "s/d", "ar": "إلى", "en": "to"}
DISCARDED = {"es": "Descartado", "pt": "5-Descartado", "fr": "Cas écarté", "de": "ausgeschlossen"}
DISCARDED |= {"id": "Bukan kasus", "ar": "حالة مستبعدة", "en": "Not a case"}
DISEASES = {"es": ["Dengue", "Chikunguña"], "fr": ["Choléra", "Fièvre jaune"]}
DISEASES |= {"de": ["Masern", "Röteln"], "ar": ["الكوليرا", "الدفتيريا"], "id": ["DBD", "Campak"]}
NAMES = ["Santa Rita", "Köln-Süd", "Santa Rita", "N'Zara", "Bukit Raya", "الرياض", "Mayo Alto"]
REGIONS = ["Norte", "Norte", "Sur", "Sur", "Sur", "Este", "Este"]
IDS = [f"{3100104 + 1013 * n}" for n in range(len(NAMES))]
PLACES = pd.DataFrame(
    {"code": IDS, "name": NAMES, "province": REGIONS, "population": 10**7, "lat": 5}
).assign(lon=range(len(IDS)), gazetted=[f"Lugar {letter}" for letter in "ABCDEFG"])
SURNAMES = ["Okonkwa", "Bukit Raya", "Vasquero", "Lindqvest", "Mayo Alto", "Haddadi", "Tanakka"]
FAULTS = {
    "line_list": ["none", "discarded", "repeated ids", "diseases", "laboratory"],
    "long": [
        *("none", "ages", "ages and total", "sexes and totals", "measures", "diseases", "versions"),
        *("overlap", "sent again", "nation", "beside running"),
    ],
    "dates_across": ["none", "ages and total", "measures", "measures above", "nation"],
    "localities_across": ["none", "measures above", "nation"],
}
QUIRKS = {
    "line_list": ["none", "surnames", "attribute", "coded status"],
    "long": ["none", "lone totals", "zeros to come", "calendar year", "week moves", "ages"],
    "dates_across": ["none", "zeros to come", "nation"],
    "localities_across": ["none", "week moves", "tests"],
}


@dataclass
class Invented:
    tables: dict[str, list]
    """The rows of each file or sheet, by its name."""
    counts: np.ndarray
    starts: pd.DatetimeIndex
    """Each period's first day."""
    traits: dict = field(default_factory=dict)

    def written(self, folder):
        """The path that a study gives."""
        if self.traits["split"] == "sheets":
            sheets = {
                name: [list(map(str, row)) for row in rows] for name, rows in self.tables.items()
            }
            return folder.write(f"{self.traits['seed']}.xlsx", workbook(**sheets))
        for name, rows in self.tables.items():
            csv.writer(text := io.StringIO(), delimiter=self.traits["delimiter"]).writerows(rows)
            path = folder.write(f"sent{self.traits['seed']:x}x/{name}.csv", text.getvalue())
        return path.parent if self.traits["split"] else path


def invent(seed, quirky=False):
    """A `quirky` one has another set of faults, and may be split over files or sheets."""
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    languages = [each for each in HEADINGS if quirky or each not in ("ja", "ko")]
    language, unit = rng.choice(languages), rng.choice(["day", "iso", "mmwr", "month"])
    unit = "iso" if (language, unit) == ("de", "mmwr") else unit
    form = rng.choice(["long", "long", "long", *FAULTS])
    fault = rng.choice((QUIRKS if quirky else FAULTS)[form])
    unit = "iso" if fault in ("calendar year", "week moves") else unit
    if form == "line_list":
        fault = "none" if fault == "discarded" and language not in DISCARDED else fault
    word = dict(zip(KEYS.split(), HEADINGS[language].split("|"), strict=True))
    starts, dates = _periods(rng, unit, language, word, quirky and fault, form)
    level = rng.choice([0.7, 2] if form == "line_list" else [0.7, 4, 30, 400])
    level = 30 if fault == "zeros to come" else level
    wave = 1.3 + np.sin(np.arange(len(starts)) / rng.uniform(3, 9) + rng.uniform(0, 6))
    counts = numbers.poisson(level * np.outer(wave, numbers.uniform(0.4, 2, len(IDS))))
    counts[[0, -1], 0] += 1
    plain = form != "line_list" and fault in ("none", "ages", "ages and total", "nation")
    kind = rng.choice(["new", "new", "running", "yearly", "rolling"]) if plain else "new"
    kind = "new" if kind == "rolling" and unit != "day" else kind
    # Totals that begin in December have too little to fall from.
    kind = "running" if kind == "yearly" and starts[0].month > 8 else kind

    def written(new):
        frame = pd.DataFrame(new)
        if kind == "yearly":
            year = (starts + pd.Timedelta(days=3 * (unit in ("iso", "mmwr")))).year
            return frame.groupby(year).cumsum().to_numpy()
        ways = {"running": frame.cumsum(), "rolling": frame.rolling(7, min_periods=1).sum()}
        return ways.get(kind, frame).to_numpy(int, copy=True)

    places = _places(rng, word, form == "localities_across", quirky)
    layers = [] if form == "line_list" else _layers(numbers, counts, written, word, fault, language)
    if fault == "zeros to come":
        layers[0][1][-20:], counts, starts = 0, counts[:-20], starts[:-20]

    def rows_of(steps, dated=True):
        own = {heading: cells[steps] for heading, cells in dates.items()}
        if form == "line_list":
            return _line_list(rng, counts[steps], own, places, word, fault, language)
        grids = [(tags, grid[steps]) for tags, grid in layers]
        rows = _table(random.Random(seed) if quirky else rng, form, grids, own, places, word, fault)
        return rows if dated else [row[len(dates) :] for row in rows]

    split = rng.choice(["", "files", "sheets"]) if quirky else ""
    tables, size = {"cases": rows_of(slice(None))}, len(next(iter(dates.values())))
    if split and form == "long" and fault in ("none", "ages") and rng.random() < 0.6:
        names = starts.strftime({"iso": "%G-W%V", "month": "%b %Y"}.get(unit, "%d.%m.%Y"))
        tables = {
            f"sent {name}": rows_of(slice(t, t + 1), dated=False) for t, name in enumerate(names)
        }
    elif split:
        # The first table also has early figures for the start of the second.
        cut, again = size // 2, 2 * (form != "line_list" and kind == "new" and fault == "none")
        late = rows_of(slice(cut, None))
        if again:
            layers[0][1][cut : cut + again] -= layers[0][1][cut : cut + again] // 3
        early = rows_of(slice(cut + again))
        tables = {"2030-01": early, "2030-02": late}
    traits = {"language": language, "unit": unit, "form": form, "fault": fault, "kind": kind}
    traits |= {"level": level, "split": split, "seed": seed, "delimiter": rng.choice(",;\t")}
    return Invented(tables, counts, starts, traits)


def _periods(rng, unit, language, word, quirk, form):
    """Each period's first day, and the columns that give it."""
    months = MONTHS.get(language, "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec").split()
    first = pd.Timestamp("2014-01-01") + pd.Timedelta(days=rng.randrange(4400))
    frequency = {"day": "D", "iso": "W-MON", "mmwr": "W-SUN", "month": "MS"}[unit]
    first = pd.Timestamp("2020-09-01") if quirk == "calendar year" else first
    starts = pd.date_range(first, periods=rng.randrange(35, 70), freq=frequency)

    def spelt(day):
        return f"{day.day} {months[day.month - 1]} {day.year}"

    week, until = pd.Timedelta(days=6), UNTIL.get(language, "-")
    styles = [{"date": lambda day: f"{day:%F}"}, {"date": lambda day: f"{day:%d/%m/%Y}"}]
    styles += [{"date": spelt}]
    if unit == "month":
        styles += [
            {"month": lambda day: f"{day:%Y-%m}"},
            {"month": lambda day: f"{day:%Y%m}"},
            {"month": lambda day: f"{months[day.month - 1]} {day.year}"},
            {"month": lambda day: f"{day.year}/{months[day.month - 1]}"},
            {"date": lambda day: f"{day + pd.offsets.MonthEnd():%F}"},
            {"year": lambda day: day.year, "month": lambda day: day.month},
            {"year": lambda day: day.year, "month": lambda day: months[day.month - 1]},
        ]
    elif unit != "day":

        def own(day):
            return epiweeks.Week.fromdate(day.date(), "iso" if unit == "iso" else "cdc")

        prefix = "W" if language == "sw" else word["week"]
        styles += [
            {"week": lambda day: f"{own(day).year}-W{own(day).week:02d}"},
            {"week": lambda day: f"{own(day).year}{own(day).week:02d}"},
            {"week": lambda day: f"{prefix} {own(day).week}/{own(day).year}"},
            {"year": lambda day: own(day).year, "week": lambda day: own(day).week},
            {"week": lambda day: f"{day:%d/%m/%Y} - {day + week:%d/%m/%Y}"},
            {"week": lambda day: f"{spelt(day)[:-5]} {until} {spelt(day + week)}"},
        ]
        signs = {"ja": "{}年第{}週", "ko": "{}년 {}주"}.get(language)
        if quirk and signs:
            styles = [{"week": lambda day: signs.format(own(day).year, own(day).week)}]
        elif quirk and language != "sw" and form != "dates_across":
            styles += [{"year": lambda d: own(d).year % 100, "week": lambda d: own(d).week}] * 3
    if quirk == "calendar year":
        styles = [{"year": lambda day: (day + week).year, "week": lambda day: own(day).week}]
    if quirk == "week moves":
        styles = [{"date": lambda day: f"{day + pd.Timedelta(days=2 * (day > starts[20])):%F}"}]
    style = rng.choice(styles)
    return starts, {word[key]: list(map(write, starts)) for key, write in style.items()}


def _places(rng, word, one_column, quirky):
    both = [f"{code[:6]} {name.upper()}" for code, name in zip(IDS, NAMES, strict=True)]
    ways = [{word["place"]: IDS}, {word["place"]: both}]
    ways += [{word["region"]: REGIONS, word["place"]: NAMES}] * (not one_column)
    if quirky:
        ways += [{word["place"]: [code[:6] for code in IDS]}, {word["place"]: PLACES["gazetted"]}]
        parts = {word["region"]: [c[:2] for c in IDS], word["place"]: [int(c[2:]) for c in IDS]}
        ways += [parts] * (not one_column)
    return rng.choice(ways)


def _layers(numbers, counts, written, word, fault, language):
    """Each grid of numbers that the file has, with the cells that tell it from the others."""
    young = numbers.binomial(counts, 0.3)
    adult = numbers.binomial(counts - young, 0.6)
    ages = {"0-14": young, "15-64": adult, "65+": counts - young - adult}
    if fault.startswith("ages"):
        ages |= {word["all"]: counts} if "total" in fault else {}
        return [({word["age"]: age}, written(grid)) for age, grid in ages.items()]
    if fault == "sexes and totals":
        men = {age: numbers.binomial(grid, 0.5) for age, grid in ages.items()}
        men[word["all"]], ages[word["all"]] = sum(men.values()), counts
        return [
            ({word["age"]: age, word["sex"]: sex}, grid)
            for age in ages
            for sex, grid in {"M": men[age], "F": ages[age] - men[age], "T": ages[age]}.items()
        ]
    if fault == "versions":
        days = pd.date_range("2031-01-20", periods=3, freq="7D").strftime("%F")
        early = [numbers.binomial(counts, 0.9)[:-2], numbers.binomial(counts, 0.97)[:-1], counts]
        return [({word["as_of"]: day}, grid) for day, grid in zip(days, early, strict=True)]
    others = {
        "measures": (word["kind"], word["cases"], word["deaths"]),
        "measures above": (word["kind"], word["cases"], word["deaths"]),
        "diseases": (word["disease"], *DISEASES.get(language, ["Kipindupindu", "Surua"])),
        "overlap": (word["kind"], "A+B", "A"),
    }
    if fault in others:
        heading, own, other = others[fault]
        return [({heading: own}, counts), ({heading: other}, numbers.binomial(counts, 0.4))]
    if fault == "sent again":
        return [({}, counts + (np.arange(len(counts)) > len(counts) - 3)[:, None]), ({}, counts)]
    return [({}, written(counts))]


def _table(rng, form, layers, dates, places, word, fault):
    when, where = (list(zip(*columns.values(), strict=True)) for columns in (dates, places))
    if fault == "nation":
        where.append((*[""] * (len(places) - 1), rng.choice(["Total", "TZ", "Nchi nzima"])))
        layers = [(tags, np.c_[grid, grid.sum(axis=1)]) for tags, grid in layers]
    if fault == "tests":
        where.append(("Tests done",))
        layers = [(tags, np.c_[grid, 5 * grid.sum(axis=1) + 7]) for tags, grid in layers]
    tagged = list(layers[0][0])
    if form == "long":
        more = fault == "beside running"
        sparse = rng.random() < 0.3 and fault != "sent again"
        rows = [
            [*when[t], *where[i], *tags.values(), grid[t, i], *[grid[: t + 1, i].sum() + 9] * more]
            for n, (tags, grid) in enumerate(layers)
            for t, i in np.ndindex(grid.shape)
            if (grid[t, i] or not sparse)
            and not (fault == "sent again" and n and t < len(grid) - 2)
        ]
        for row in rows[: len(rows) // 3] if fault == "lone totals" and len(places) == 1 else ():
            row[len(dates)] = f"Total {row[len(dates)]}"
        return [[*dates, *places, *tagged, word["cases"], *[word["running"]] * more], *rows]

    keys, down, across = (places, where, when) if form == "dates_across" else (dates, when, where)
    grids = [grid.T if form == "dates_across" else grid for _, grid in layers]
    if fault == "measures above":
        across = [(*key, *tags.values()) for key in across for tags, _ in layers]
        layers, tagged, grids = [({}, None)], [], [np.stack(grids, axis=2).reshape(len(down), -1)]
        if form == "localities_across" and rng.random() < 0.5:
            across = [(f"{measure}_{place}",) for place, measure in across]
    # A merged cell has its text in its first column only.
    tiers = [
        [
            key[n] if not c or key[: n + 1] != across[c - 1][: n + 1] else ""
            for c, key in enumerate(across)
        ]
        for n in range(len(across[0]))
    ]
    corner, zero = [*keys, *tagged], rng.choice([0, 0, "-", ""])
    header = [[*(corner if not n else [""] * len(corner)), *tier] for n, tier in enumerate(tiers)]
    return header + [
        [*key, *tags.values(), *(count or zero for count in grid[row])]
        for row, key in enumerate(down)
        for (tags, _), grid in zip(layers, grids, strict=True)
    ]


def _line_list(rng, counts, dates, places, word, fault, language):
    when, where = (list(zip(*columns.values(), strict=True)) for columns in (dates, places))
    heading, own, other = {
        "discarded": (word["kind"], "Confirmed", DISCARDED.get(language)),
        "diseases": (word["disease"], *DISEASES.get(language, ["Cholera", "Surua"])),
        "coded status": ("Estatus_caso", "1", "3"),
        "attribute": ("Enfermedad_hepatica", "1", None),
        "surnames": ("Surname" if language == "en" else "Jina la ukoo", "", None),
    }.get(fault, (word["sex"], "F", None))
    rows = []
    for t, i in np.ndindex(counts.shape):
        for value in [own] * counts[t, i] + [other] * (other is not None and rng.random() < 0.3):
            row = [f"K-{len(rows):05d}", *when[t], *where[i], rng.randrange(90), value]
            if fault in ("surnames", "attribute"):
                row[-1] = rng.choice(SURNAMES if fault == "surnames" else "12")
            row += [rng.randrange(14, 39)] * (fault == "laboratory")
            rows += [row] * (1 + (fault == "repeated ids" and rng.random() < 0.15))
    laboratory = [rng.choice(["Ct value", "Valor Ct", "platelet count", "Ct"])]
    age = word["age"] if language == "sw" else "Age"
    return [
        [word["id"], *dates, *places, age, heading, *laboratory * (fault == "laboratory")],
        *rows,
    ]
