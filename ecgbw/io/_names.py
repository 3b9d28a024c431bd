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
_SAYS_ECG = r"e[ck]g|ele[ck]tro[ck]ardiogra"
_ECG = rf"\w*({_SAYS_ECG})\w*|^(lead ?)?({_LEAD})"
_COUNTER = r"n?seq\w*|index|idx|counter|count|sample|samples|frame|packet|row|n|no|nr"
_OTHER_SIGNAL = (
    r"(resp\w*|breath\w*|rsp|eda|gsr|ppg|(photo)?pleth\w*|bvp|pulse|s[ap]o2|co2|(air)?flow|"
    r"acc\w*|gyro?\w*|mag[xyz]?|temp|temperature|thor\w*|abd\w*|snor\w*|chin|[lr]oc|force|pcg|"
    r"audio|sound|mic|microphone|imp|impedan[cz]e?|\w*e[emo]g|[ac]?bp|art|[cp][av]p|pressure)(\d\w*)?"
)
_BOOKKEEPING = (
    r"onsets|offsets|id(?! \d)|hr|hrv|bpm|(heart)?rate|phase|locs|rr|rri|ibi|quality|status|"
    r"batt\w*|mark\w*|events?|trig\w*|annot\w*|comments?|labels?|peaks?|digital|di|[io][1-4]|lo"
)
_OTHER = f"{_OTHER_SIGNAL}|{_BOOKKEEPING}"
# Places on the scalp, in the 10-20 system and beyond. Some, such as C3, are chest leads too.
_SURELY_SCALP = r"(fp|af|f|ft|fc|t|tp|cp|p|po)(\d|10|z)|[co]z"
_SCALP = rf"{_SURELY_SCALP}|[acdmo]\d\d?"
_ANY_SIGNAL = r"signal|values?|voltage|amplitude|adc|raw|data|ch(annel)? ?\d*|lead|wert|spannung"
_KNOWN = "|".join([_TIME, _ECG, _COUNTER, _OTHER, _ANY_SIGNAL])
# Words that are surely no person's name. A stem such as "thor" would let Thornton through.
_FAMILIAR = _KNOWN.replace(r"\w*", "") + (
    rf"|{_SURELY_SCALP}|respirat(ion|ory)|breathing|thora(x|cic)|abdom(en|inal)|accel|marker|trigger|"
    r"timestamps?|times|(electrocardio|photoplethysmo)gra(m|phy)|continuous|acquisition|recording|"
    r"val|sigs?|signals|chans?|channels|leads|filt|filtered|clean|cleaned|noisy|corrected|rest|arr|"
    r"chest|limb|wrist|finger|belt|wave|waveform|record|[ck]anal|sensor|ain|input|col|var|exg|[lr][al]"
)
# The parts of a word that is run together. Those of JaneDoeECG2 are Jane, Doe, ECG and 2.
_PART = r"(?i:e[ck]g)|\d+|[A-Z]?(?:(?!e[ck]g)[^\W\dA-Z_])+|[A-Z]+(?![a-z])"
_NUMBERS = r"\d+([-_./]\d+)+"  # as in a date, or a hospital's number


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


def is_other_signal(name: str) -> bool:
    """Named as a pulse wave, breathing or the like, and not just as a marker or a heart rate."""
    return is_other(name) and has(_OTHER_SIGNAL, name)


def is_scalp(name: str, *, surely: bool = False) -> bool:
    """Named after an electrode on the head, as in "Fp1" or "C3-A2"."""
    place = _SURELY_SCALP if surely else _SCALP
    return re.fullmatch(rf"(eeg )?({place})( \w+)?", words(name)) is not None


def is_ecg(name: str) -> bool:
    return has(_ECG, name) and not is_other(name) and not is_time(name)


def says_ecg(name: str) -> bool:
    """Whether the name has the very word, and not just that of a lead."""
    return is_ecg(name) and re.search(_SAYS_ECG, name, re.I) is not None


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


def _is_familiar(word: str) -> bool:
    def is_known(part: str) -> bool:
        return bool(re.fullmatch(rf"{_FAMILIAR}|.|\d+", part.lower())) or is_unit(part)

    is_plain = is_known(word) or all(map(is_known, re.findall(_PART, word)))
    return is_plain and len(re.findall(r"\d", word)) < 3


def without_person(name: str) -> str:
    """A name with "anon" for each unfamiliar word or long number, which may be a patient's."""
    name = re.sub(_NUMBERS, "anon", name)
    return re.sub(r"[^\W_]+", lambda word: word[0] if _is_familiar(word[0]) else "anon", name)


def signal_in(description: str) -> str:
    """The words with which a free text opens, if they name a signal.

    "Finger PPG, recorded with the ECG" gives "Finger PPG". A later word may be about anything.
    """
    opening = re.split(r"anon|[,;:(]", without_person(description[:200]))[0].strip(" _-.")
    return opening if is_ecg(opening) or is_other_signal(opening) else ""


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
