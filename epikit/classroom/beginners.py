"""What a traceback does not tell someone who is new to Python."""

import re
from dataclasses import FrozenInstanceError

from epikit.classroom import missing

DATE_IN_QUOTES = 'A date goes in quotation marks, year first, as in "2020-04-19".'
NO_COMMAS = "A number takes no commas or spaces, and a point for decimals: write 1234.5."
TIMES = "To multiply, write `*` each time, as in `2 * a * (b + c)`."
UNREADABLE = (
    "Python cannot read the line shown above. Check its brackets and indent. A number takes no "
    "unit or % sign, and a date or a word goes in quotation marks."
)
# What a line that Python cannot read looks like, and what to type. The first match is given.
BY_LINE = {
    r"[“”‘’]": 'Those quotation marks are curly. Type straight ones, as in "a".',
    r"[−–—]": "That dash is not Python's minus sign. Delete it and type `-`.",
    r"[²³]": "Write a power with `**`, as in `x**2`.",
    r"[\w)]\.[*/^]": "Python needs no dot before `*` or `/`, and writes a power with `**`.",
    r"\d,0\d\b|= *0,\d": NO_COMMAS,
    r"\), *\w+ *=[^=]": "An option goes inside the function's brackets, before the closing one.",
    r"÷": "To divide, write `/`.",
    r"√": "For a square root, write `np.sqrt(x)`.",
    r"\.(True|False|None|class|in|from)\b": (
        'Python keeps the word after the dot for itself. Use brackets, as in `table["true"]`.'
    ),
    r"\.\.\.": "Delete the three dots: your answer takes their place.",
    r"\.[a-z]\w*\.\d": 'A column with a point in its name needs brackets, as in `table["q0.5"]`.',
    r"\b\d+([-/])\d+\1\d+\b": DATE_IN_QUOTES,
    r"\*\* *\d\.[a-z]+\(": "Put the power in brackets before the method, as in `(x**2).sum()`.",
    r"\d(st|nd|rd|th|k|K|M)\b": "Type the number alone, in full, with no letters after it.",
    r"\d,\d{3}\b|\d \d{3}\b": NO_COMMAS,
    r"\) *(?!(if|else|for|in|and|or|is|not|as)\b)\w": TIMES,
    r"[×·]|[\w)] x [\w(]|\b\d+(?!e[-+]?\d)[a-z]": TIMES,
    r"\[[^]]*\d +\d": "Put a comma between the values of a list, as in [1, 2, 3].",
    r"\d *%": 'In a sum, write 25% as 0.25. As a whole answer, put "25%" in quotation marks.',
    r"\b(if|while)\b.*[^=<>!]=[^=]|\[[^]]*[^=<>!]=[^=]": (
        "To ask whether two things are equal, write `==`. One `=` gives a name."
    ),
    r"\blambda\b(?!.*:.*\w)": "Python keeps the word `lambda` for itself. Call yours `lam`.",
}
# The same for an error's own words, where they do not name the cause.
BY_MESSAGE = {
    r"expected an indented block": "Indent each line under a `def`, `if` or `for` by 4 spaces.",
    r"unexpected indent|unindent": "Line it up with the other lines of its block, using spaces.",
    r"unterminated string": 'A quotation mark is missing. Text needs one at each end, as in "a".',
    r"never closed|unmatched|does not match opening": "Give each opening bracket its closing one.",
    r"expected ':'": "End this line with a colon.",
    r"'(numpy\.)?(int|float)\d*' object is not callable": (
        "Brackets follow something that is already a number. If they are empty, delete them. "
        f"{TIMES}"
    ),
    r"'(builtin_function_or_method|method|function|numpy.ufunc)' object is not subscriptable": (
        "A function takes round brackets, as in `sum(values)`. Square ones pick from its result."
    ),
    r"Addition/subtraction of integers": (
        "A plain number cannot be added to a date or taken from it. For 20 days, write "
        "`pd.Timedelta(days=20)` in its place."
    ),
    r"for \+: 'dict' and 'dict'": "To join two dicts, write `|` in place of `+`.",
    r"'(Series|DataFrame|\w*Index|numpy.ndarray|list)' object is not callable": (
        "To pick from a table or a list, use square brackets. Round ones are for functions."
    ),
    r"(operand|between).*'(method|builtin_function_or_method|function|numpy.ufunc)'": (
        "One of these is a function, not a number. It needs its brackets and whatever goes in "
        "them, as in `.sum()` or `np.exp(1)`."
    ),
    r"^'method' object|not '(method|builtin_function_or_method)'": (
        "A method needs its brackets, as in `.sum()`."
    ),
    r"sum\(\) takes at most|as a data type|'float' object cannot be interpreted as an int": (
        "Give the values as one list, in square brackets, as in `np.max([a, b])`. A count of "
        "rounds or places must be a whole number."
    ),
    r"index \S+ is out of bounds|index out of range|indexer is out-of-bounds": (
        "Python counts from 0: the first value is [0], the second [1], and the last [-1]."
    ),
    r"too many indices|indices must be integers or slices, not tuple": (
        "For a run of values, put a colon in the brackets, not a comma: [1:] is all but the first."
    ),
    r"could not be broadcast|not aligned": (
        "The two have different lengths, shown above in brackets. Make them alike: `values[:4]` "
        "keeps the first four, and `np.arange(5)` counts 0 to 4."
    ),
    r"multiply sequence by|for (/|-|\*\* or pow\(\)): .*'list'": (
        "A plain list cannot be calculated with. Put it in `np.array(...)`, or add it up first."
    ),
    r"only \S+ arrays can be converted|cannot convert the series": (
        "That function takes one number. For a whole column use NumPy's, as in `np.log`."
    ),
    r"for \+: 'int' and 'str'": "That adds up a table's column names. Pick out one column first.",
    r"'bool' object has no attribute": (
        'pandas has its own use for that name. Pick the column with brackets, as in `["name"]`.'
    ),
    r"must have different signs": (
        "The answer must lie between the two limits that `brentq` is given. Choose them anew."
    ),
    r"__init__\(\) missing": "A model's class has no values. Take them from your fit's `.model`.",
    r"'(numpy.ndarray|list)' object has no attribute 'i?loc'": (
        "This is a plain list of values, not a table. Leave out `.iloc`, as in `values[0]`."
    ),
    r"Cannot perform 'r?(and|or)_'|bitwise_(and|or)|type\(s\) for [&|]": (
        "Put brackets round each comparison, and round the whole before a method, as in "
        "`((a < b) & (b < c)).mean()`."
    ),
    r"truth value of a": (
        "Columns cannot be compared with `and`, `if` or a < b < c. Put each comparison in its own "
        "brackets, and join them with &, as in `((a < b) & (b < c)).mean()`."
    ),
    r"does not support operation '|agg function failed|not convert string .* to numeric": (
        'The table has a column of text. Pick the column first, as in `["error"].mean()`.'
    ),
    r"subset columns with a tuple": 'Several columns take two brackets: `[["one", "other"]]`.',
    r"values to unpack": (
        "The names on the left of `=` must be as many as the values on its right. Print the right "
        "side, and pick out each value on a line of its own."
    ),
    r"return arrays must be of ArrayType|(log|exp|sqrt)\(\) takes from": (
        f"That function takes one value only. {NO_COMMAS}"
    ),
}


def advice_on(error: BaseException | None) -> str:
    """What to type instead, if this error is a common slip. Otherwise nothing."""
    if error is None:
        return ""
    if isinstance(error, FrozenInstanceError):
        return (
            "A model cannot be changed once it is made. Make another with the new value, or copy "
            "it with `replace(model, name=value)`, after `from dataclasses import replace`."
        )
    if isinstance(error, KeyError):
        return missing.on_missing_label(error)
    if isinstance(error, NameError):
        return missing.on_missing_name(error)
    if isinstance(error, SyntaxError):
        line = re.sub(r"""".*?"|'.*?'|#.*""", "", error.text or "")
        return _first_match(BY_MESSAGE, str(error)) or _first_match(BY_LINE, line)
    if advice := _first_match(BY_MESSAGE, str(error)):
        return advice
    if isinstance(error, AttributeError):
        return missing.on_missing_attribute(error)
    if isinstance(error, TypeError):
        return missing.on_missing_argument(error)
    return ""


def _first_match(advice: dict[str, str], text: str) -> str:
    return next((advice[pattern] for pattern in advice if re.search(pattern, text)), "")
