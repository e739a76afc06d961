"""Write a list's counter in the style that the document asks for."""

_ROMAN = (
    (1000, "m"), (900, "cm"), (500, "d"), (400, "cd"), (100, "c"), (90, "xc"),
    (50, "l"), (40, "xl"), (10, "x"), (9, "ix"), (5, "v"), (4, "iv"), (1, "i"),
)  # fmt: skip
_UNITS = (
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven",
    "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
)  # fmt: skip
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_ORDINALS = {
    "one": "first", "two": "second", "three": "third", "five": "fifth",
    "eight": "eighth", "nine": "ninth", "twelve": "twelfth",
}  # fmt: skip


def roman(number: int) -> str:
    numeral = ""
    for value, letters in _ROMAN:
        times, number = divmod(number, value)
        numeral += letters * times
    return numeral


def in_words(number: int) -> str:
    """Up to ninety-nine."""
    if number < len(_UNITS):
        return _UNITS[number]
    return _TENS[number // 10 - 2] + (f"-{_UNITS[number % 10]}" if number % 10 else "")


def _ordinal_word(number: int) -> str:
    tens, dash, last = in_words(number).rpartition("-")
    return tens + dash + _ORDINALS.get(last, f"{last[:-1]}ieth" if last.endswith("y") else f"{last}th")


def counter(number: int, style: str) -> str | None:
    """The styles have Word's names. None for one that is not known."""
    if style == "decimalZero":
        return f"{number:02}"
    if style == "none":
        return ""
    if style == "decimal" or not 0 < number < 4000:
        return str(number)
    letters = chr(ord("a") + (number - 1) % 26) * ((number - 1) // 26 + 1)
    suffix = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    written = {
        "lowerLetter": letters,
        "upperLetter": letters.upper(),
        "lowerRoman": roman(number),
        "upperRoman": roman(number).upper(),
        "ordinal": f"{number}{suffix}",
    }
    if number < 100:
        written["cardinalText"] = in_words(number).capitalize()
        written["ordinalText"] = _ordinal_word(number).capitalize()
    return written.get(style)
