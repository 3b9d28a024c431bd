"""What a signal's name and unit say about it."""

import re

_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "nv": 1e-6}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
_PREFIXES = {"milli": "m", "micro": "u", "mikro": "u", "nano": "n", "µ": "u", "μ": "u", "âu": "u"}
_OTHER_UNITS = r"unknown|adu|counts?|lsb|a\.?u\.?|nu|bpm|%|mmhg|[hms:.]*mm:ss[.\w]*|samples?|-"
_OTHER_UNITS += r"|[\W_]{1,2}v|[ymd/.-]{8,10}([ t]\S+)?"  # a lost µ; the pattern of a date
# Units that no ECG has, as `short` spells them.
_FOREIGN_UNITS = r"bpm|%|mmhg|cmh2o|k?pa|[um]?siemens|umho|k?ohms?|deg.*|°.|g|m/.*|l/.*|hz|newtons?"

_TIME = r"(?!realtime)\w*time\w*|ts?|\w*zeit\w*|elapsed|(milli|micro|nano)s|epoch|temps|tiempo"
_TIME += r"|clock|utc|date"
_LEAD = r"(ml|d)?i{1,3}|av[rlf]|(mod )?(m?v|mcl|c[cms]|ml|d)\d[rs]?|v[xyz]|v$"
_ECG = rf"\w*(ecg|ekg)\w*|^(lead ?)?({_LEAD})"
_COUNTER = r"n?seq\w*|index|idx|counter|count|sample|samples|frame|packet|row|n|no|nr"
_OTHER = (
    r"resp\w*|breath\w*|eda|gsr|ppg|pleth|bvp|acc\w*|gyro?\w*|mag[xyz]?|temp|temperature|s[ap]o2|"
    r"(air)?flow|thor\w*|abd\w*|snor\w*|chin|[lr]oc|force|"
    r"rsp|pcg|audio|sound|imp|impedan[cz]e?|onsets|offsets|id|"
    r"\w*e[emo]g(\d\w*)?|[ac]bp|bp|art|[cp][av]p|pressure|co2|hr|hrv|bpm|(heart)?rate|phase|locs|rr|rri|ibi|pulse|"
    r"quality|status|batt\w*|mark\w*|events?|trig\w*|annot\w*|labels?|peaks?|digital|di|[io][1-4]|lo"
)
# Places on the scalp, in the 10-20 system and beyond. Some, such as C3, are chest leads too.
_SURELY_SCALP = r"(fp|af|f|ft|fc|t|tp|cp|p|po)(\d|10|z)|[co]z"
_SCALP = rf"{_SURELY_SCALP}|[acdmo]\d\d?"
_ANY_SIGNAL = r"signal|values?|voltage|amplitude|adc|raw|data|ch(annel)? ?\d*|lead|wert|spannung"
_KNOWN = "|".join([_TIME, _ECG, _COUNTER, _OTHER, _ANY_SIGNAL])
# Words that say nothing of a signal's kind, but are surely no person's name.
_FAMILIAR = rf"{_KNOWN}|val|sigs?|signals|chans?|channels|leads|filt|filtered|clean|cleaned|noisy|"
_FAMILIAR += r"corrected|chest|limb|wrist|finger|belt|mic|wave|waveform|record|recording|rest|arr|"
_FAMILIAR += r"[ck]anal|sensor|ain|input|col|column|var|exg|acquisition"
# The parts of a word that is run together. Those of JaneDoeECG2 are Jane, Doe, ECG and 2.
_PART = r"(?i:e[ck]g)|\d+|[A-Z]?(?:(?!e[ck]g)[^\W\dA-Z_])+|[A-Z]+(?![a-z])"
_DATE = r"\d{4}[-_./]\d\d[-_./]\d\d|\d\d?[-_./]\d\d?[-_./]\d{2,4}"


def words(name: str) -> str:
    """A name in lower case, with single spaces for its punctuation."""
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


def has(pattern: str, name: str) -> bool:
    return re.search(rf"\b({pattern})\b", words(name[:200])) is not None


def is_time(name: str) -> bool:
    return has(_TIME, name)


def is_counter(name: str) -> bool:
    return has(_COUNTER, name)


def is_other(name: str) -> bool:
    """Named as some other kind of signal. So is "ECG quality"."""
    if has(r"e[ck]g\w*", name):  # a brain recorder may call its heart lead "EEG EKG1-REF"
        name = re.sub("eeg|thor|abd", "", name, flags=re.I)  # and "ECG Thorax" is no belt
    return has(_OTHER, name)


def is_scalp(name: str, *, surely: bool = False) -> bool:
    """Named after an electrode on the head, as in "Fp1" or "C3-A2"."""
    place = _SURELY_SCALP if surely else _SCALP
    return re.fullmatch(rf"(eeg )?({place})( \w+)?", words(name)) is not None


def is_ecg(name: str) -> bool:
    return has(_ECG, name) and not is_other(name) and not is_time(name)


def says_ecg(name: str) -> bool:
    """Whether the name has the very word, and not just that of a lead."""
    return is_ecg(name) and re.search("e[ck]g", name, re.I) is not None


def is_heading(text: str) -> bool:
    """Whether this reads like the name of a column, as against a title or a person."""
    return (
        len(text) < 100
        and len(words(text).split()) <= 6
        and (has(_KNOWN, text) or bool(split_unit(text)[1]))
    )


def is_only_heading(text: str) -> bool:
    """Stricter, for a lone line above a lone column: every word is one that headings have."""
    parts = words(split_unit(text)[0]).split()
    plain = is_heading(text) and not re.search("[:=]", text)
    return plain and all(has(_KNOWN, part) or len(part) < 3 for part in parts)


def without_person(name: str) -> str:
    """A name with "anon" for each unfamiliar word or long number, which may be a patient's."""

    def shown(found: re.Match[str]) -> str:
        parts = re.findall(_PART, found[0])
        is_plain = all(len(part) < 3 or has(_FAMILIAR, part) or is_unit(part) for part in parts)
        return found[0] if is_plain and len(re.findall(r"\d", found[0])) < 3 else "anon"

    return re.sub(r"[^\W_]+", shown, re.sub(_DATE, "anon", name))


def short(unit: str) -> str:
    text = unit.strip(" ()[]").replace("Î¼", "µ").lower()  # Greek mu, read as Latin-1
    for spelling, prefix in _PREFIXES.items():
        text = text.replace(spelling, prefix)
    text = re.sub(r"(sec(ond)?s?|sek(unden)?|(?<=^[mun])s)$", "s", re.sub(r"volts?$", "v", text))
    return "min" if text == "minutes" else text


def millivolts_per(unit: str) -> float | None:
    """The factor that turns `unit` into millivolts; None if it is no voltage."""
    return _MILLIVOLTS.get(short(unit))


def seconds_per(unit: str) -> float | None:
    """The factor that turns `unit` into seconds; None if it is no time."""
    return SECONDS.get(short(unit))


def is_foreign_unit(unit: str) -> bool:
    """Whether the unit belongs to a pressure, a temperature or anything else that is no ECG."""
    return re.fullmatch(_FOREIGN_UNITS, short(unit)) is not None


def is_unit(text: str) -> bool:
    known = short(text)
    return known in _MILLIVOLTS or known in SECONDS or bool(re.fullmatch(_OTHER_UNITS, known))


def split_unit(heading: str) -> tuple[str, str]:
    """Part a heading such as ``ecg_mV``, ``EKG [µV]`` or ``timeMs`` into a name and a unit."""
    heading = heading[:200]
    heading = re.sub(r"(?<=[ _])([mMuUµ])[ _]([vVsS])$", r"\1\2", heading)  # "ECG m V" is not volts
    heading = re.sub(r"(?i)(milli|mi[ck]ro|nano)[ _-](?=volt|se[ck])", r"\1", heading)
    if re.fullmatch(r"(.*[ -]|lead_)?V", heading, re.I) and " in " not in heading:
        return heading, ""  # the chest lead V, which must not be taken for volts
    if lost := re.fullmatch(r"(.*?)[\s_(\[,]*([?\ufffd]+) ?V[)\]]?", heading):
        return lost[1], "?V"  # its µ was lost on the way, and it must not be taken for volts
    if is_unit(heading) and not is_counter(heading):
        return "", heading
    patterns = (
        r"(.*?)\s*[\[(](?:in )?([^][()]*)[])]",
        r"(.+?)(?: in |\s*/\s*|[_ ,-]+)([^\W\d_]+)",
        r"(.*[a-z])([MUN][sV])",
    )
    for pattern in patterns:
        match = re.fullmatch(pattern, heading)
        if match and is_unit(match[2]):
            return match[1], match[2]
    return heading, ""
