"""The things that a file may say about its numbers, and the words that it says them in.

A pattern only finds a mention. `remarks.py` decides whether the mention is a plain declaration about the table.
Patterns see a remark with its links and file names taken out, and with spaces for underscores.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Topic:
    """`assumed` completes "took ..." in the notice about a doubtful mention."""

    pattern: re.Pattern[str]
    assumed: str
    contrary: "Topic | None" = None
    """If the file plainly says this too, a declaration is only doubtful."""
    is_meant: Callable[[str], bool] | None = None
    """Which of the texts that match are mentions."""
    exact: re.Pattern[str] | None = None
    """What a mention must be in full to be plain, if the pattern is loose."""
    any_subject: bool = False
    """Whether it is plain whatever words lead up to it."""


def _words(*alternatives: str) -> re.Pattern[str]:
    return re.compile("|".join(alternatives), re.IGNORECASE)


_NUMBER = r"-?[0-9](?:[0-9./^]|e-?[0-9]|(?<=\^)-)*"

# Any table

ENTRY_LIST = Topic(
    _words(
        r"\b(?:sparse|triplets?|coo|coordinate|nnz|non-?zeros?)\b(?! (?:inequalit|state))",
        r"\brows?\W{1,9}col\w*\W{1,9}(?:val|re|entr|coef).*",
        r"^\W*(?:i|r|x|a)\W+(?:j|c|y|b)\W+(?:\w+\W+){0,4}(?:v|val|values?|coef\w*|entry|weight|re|real)\b.*",
    ),
    "the lines to be the rows of the full table",
)
REORDERED = Topic(
    _words(
        r"(?:\b(?:partial(?:ly)? )?transposed?|\bcolumn[- ]?major|\bfortran[- ]order|\bstored by columns?)\b"
        r"(?! (?:from|with respect to (?:the )?(?:paper|table|ref)))"
    ),
    "the table as it stands, row by row",
)
SHAPE = Topic(_words(r"\bshape\W{0,4}([0-9]{1,9}(?:(?: ?[x×,] ?| )[0-9]{1,9}){1,32})"), "the table in its own shape")

_ALICE = r"alice|(?:first|1st) (?:party|qubit|photon)|(?:party|qubit|photon) ?[1a]|(?-i:A)(?! (?:row|column)\b)"
_BOB = r"bob|(?:second|2nd) (?:party|qubit|photon)|(?:party|qubit|photon) ?[2b]|(?-i:B)"
_PARTY_OR_AXIS = rf"\b(?:(?P<alice>{_ALICE})|(?P<bob>{_BOB})|(?P<row>rows?)|(?P<column>col(?:umn)?s?))\b"
_TOKEN = rf"\b(?:{_ALICE}|{_BOB}|rows?|col(?:umn)?s?)\b"
_CORNER = rf"^\W*(?:(?:{_BOB}|b|y) ?\\+ ?(?:{_ALICE}|a|x)\b|(?:{_BOB}) ?/ ?(?:{_ALICE})(?=\W*$|[,;\t\"]|\W+\w\b)).*"
_HALF_CORNER = r'^"?bob"?[,;\t](?!\W*alice).*'
"""One name in the corner may be that of the rows or of the columns."""
_LINKS = (
    r"s|is|are|on|in|the|for|and|of|to|by|as|x|one|each|ind\w+|label\w*|settings?"
    r"|measurements?|operators?|observables?|paulis?|inputs?|belongs?|corresponds?|refers?|denotes?"
)
"""The words of a plain declaration. "Bob runs along the rows" and "each row has Bob's" are said of either layout."""


def _puts_bob_on_rows(text: str) -> bool:
    """The first party named goes with the first axis named, as in "Alice rows, Bob columns" or "rows: Bob"."""
    if re.match(f"{_CORNER}|{_HALF_CORNER}", text, re.IGNORECASE):
        return True
    kinds = [found.lastgroup for found in re.finditer(_PARTY_OR_AXIS, text, re.IGNORECASE)]
    parties, axes = ([kind for kind in kinds if kind in own] for own in (("alice", "bob"), ("row", "column")))
    return bool(parties and axes) and (parties[0] == "bob") == (axes[0] == "row")


BOB_ON_ROWS = Topic(
    # "The first row has Bob's marginals" describes the usual table.
    _words(
        _CORNER,
        _HALF_CORNER,
        rf"^(?!.*\b(?:first|top|0th|1st|last) (?:row|col)).*?({_TOKEN}(?:.{{1,40}}?{_TOKEN}){{1,3}})",
    ),
    "the rows to be Alice's",
    is_meant=_puts_bob_on_rows,
    exact=_words(_CORNER, rf"{_TOKEN}(?:\W+(?:{_TOKEN}|(?:{_LINKS})\b))+"),
)

# Inequalities

SCALED = Topic(
    _words(
        r"^[#%\s(]*[x×*/] ?[-0-9(][-0-9.e/^()]*\s*$",
        r"(?<![0-9a-z] )(?<![0-9a-z])[x×*] ?(?:10 ?\^|1e)[-+0-9]*",
        r"\bin (?:units of\b.*|percent\b)",
        rf"\b(?:multipl(?:y|ied)|divided?|(?:re)?scaled?)(?: (?:all|every|each|the|entr\w+|coef\w+))* by {_NUMBER}",
        rf"\b(?:times|factor|scale|denominator)(?: of|:| ?=)? ?(?!1(?:\.0*)?(?![0-9./e^])){_NUMBER}",
    ),
    "the coefficients as they stand",
)
OTHER_BOUND = Topic(
    _words(rf"(?:>=|[≥⩾]|\\geq?|^[#%\s]*[<>]) ?{_NUMBER}"), "the inequality to bound the table's sum from above"
)
MARGINALS_LAST = Topic(
    _words(
        r"\bmarginals?(?:\W+(?:are|come|go|in|at|on|the))*\W+(?:last|bottom|right|end)\b(?: and (?:the )?right)?",
        r"\b(?:last|bottom)(?:\W+(?:rows?|col\w*|and|last|right|are|is|holds?|ha\w+|the|alice|bob|s))*\W+marginals?",
    ),
    "the marginals to come first",
)
NO_MARGINALS = Topic(
    _words(r"\b(?:no|without) marginals?(?: terms)?", r"\bonly (?:full|joint) corr\w*", r"\bcorrelat\w+ only\b"),
    "the first row and column to hold marginals",
)
NOTATIONS = {
    notation: Topic(
        _words(
            rf"\b(?:{names})[- ](?:notation|form|format|table|basis|coefficients)\b", rf"\bnotation\W+(?:{names})\b"
        ),
        "the notation that was asked for",
    )
    for notation, names in {
        "collins-gisin": r"collins[- ]gisin|cg",
        "probability": r"(?:full[- ])?probabilit(?:y|ies)|fp",
        "correlator": r"(?:full[- ])?correlat(?:ors?|ion)|fc",
    }.items()
}
LOCAL_BOUND = Topic(
    _words(r"\b(?:local|classical|LHV)[ -]bound\b[ \t:=]*(-?[0-9]+(?:[./][0-9]+)?)[ \t,;]*$"),
    "no bound from it",
    any_subject=True,
)

# States

_BELL_STATE = r"\\?(?:p[hs]i|[φϕψ]) ?\^?(?:[-+±⁺⁻]|plus|minus)"
_ENTANGLED = r"bell|magic|dicke|ghz|coupled|singlet.{1,3}triplet|triplet.{1,3}singlet"
PRODUCT_BASIS = Topic(_words(r"\b(?:computational|standard|product|h ?/? ?v)[- ]basis"), "")
ENTANGLED_BASIS = Topic(
    _words(
        rf"\b(?:{_ENTANGLED}|eigen)(?:[- ]?states?)?[- ]?(?:basis|representation)\b(?! states?\b(?!:))",
        rf"\b(?:basis|base|representation)(?:\W+(?:is|of|de|di|the|name|type))*\W{{1,4}}(?:{_ENTANGLED})\b(?!\W+ineq)",
        rf"(?:{_BELL_STATE}\W{{1,6}}){{3}}{_BELL_STATE}",
        rf"\bbasis\W{{1,4}}{_BELL_STATE}.*",
    ),
    "the table to be in the product basis",
    contrary=PRODUCT_BASIS,
)
BASIS_STATE = r"(?:[0-9]{2,14}|[HV]{2,14}|[↑↓]{2,14}|[ud]{2,14}|[ge]{2,14})"
LISTED_BASIS = Topic(
    re.compile(rf"(?<![\w.+:-])({BASIS_STATE}(?:[\s,;|<>⟨⟩'\"]{{1,8}}{BASIS_STATE})+)(?![\w:]|[.-][0-9])"),
    "the basis in its usual order",
)
MODULI = Topic(
    _words(
        r"\b(?:abs(?!\. (?!val)\w|\(\w+[ (\[][0-9])|moduli|modulus|(?<!of )magnitudes?|absolute values?)\b",
        r"\| ?(?:rho|ρ)(?: ?ij)? ?\|",
    ),
    "the numbers to be the entries themselves, with their signs",
)
FLATTENED = Topic(
    _words(
        r"\b(?:density matrix|flatten(?:ed)?|vectori[sz]ed|vec(?= ?\()|eigenvalues|populations|probabilities)\b"
        r"(?! is\b| ?[:=] ?\[)"
    ),
    "the vector to be a ket",
    contrary=Topic(_words(r"\b(?:ket|amplitudes?|eigenvector|state ?vector|wave ?function)\b"), ""),
)
BRA = Topic(_words(r"\bbra\b(?!\W?ket)", r"\b1×[0-9]+ adjoint\b.*"), "the vector to be a ket")
REAL_PART = Topic(_words(r"\breal ?(?:part|teil)", r"^\W*(?:\w+ )?(?:re|real)\W*(?:\(\w+\))?\W*$"), "")
IMAGINARY_PART = Topic(_words(r"(?<![a-z])(?:im|imag|imagin\w+)(?![a-z])"), "")
LITTLE_ENDIAN = Topic(_words(r"\blittle[- ]endian", r"\bqiskit"), "")
BOB_FIRST = Topic(
    _words(
        r"\b(?:bob|(?-i:(?:H ?)?B)) ?(?:⊗|\\?otimes|\(x\)| x |tensor) ?(?:alice|(?-i:(?:H ?)?A))\b",
        r"\b(?:order(?:ing)?|parties|qubits|subsystems)(?: is| are)?\W+(?:bob\W+(?:then )?alice|(?-i:B\W*A))\b",
        r"\bbob(?:'s (?:qubit|qutrit|photon|spin|factor|index|\w*system|space))?"
        r"(?: is| comes)?(?: the)? (?:first|leftmost)\b",
        r"\b(?:first|left(?:most)?) (?:party|qubit|photon|subsystem|(?:tensor )?factor)(?: is)?\W+bob(?:'s)?\b",
        r"^\W*(?:bob|(?-i:B))\W{1,3}(?:alice|(?-i:A))\W{1,3}(?:value|expect|mean|corr|amplitude|re\b|E\b).*",
    ),
    "the leftmost tensor factor to be Alice's",
)
DIMS = Topic(
    _words(r"\bdim(?:s|ensions?)\W{0,5}" r"([0-9]{1,5}(?:(?: ?[x×⊗] ?| |, ?(?![0-9]+ [a-z]))[0-9]{1,5}){1,15})"),
    "no dimensions from it",
)
PRODUCT_OF_DIMS = Topic(
    _words(r"(?<![\w.])([0-9]{1,3}(?: ?[x×⊗] ?[0-9]{1,3}){1,15})(?!\w|\.[0-9])"),
    "no dimensions from it",
    any_subject=True,
)
SPIN_ONE = Topic(_words(r"\bspin[- ]?(?:1|one)\b(?!/).*", r"\bqutrits?\b.*"), "", any_subject=True)
PAULI_TABLE = Topic(
    _words(r"\b(?:pauli|stokes|expectations?|correlat\w+ (?:matrix|tensor))(?: (?:expectations?|parameters))?\b"),
    "the table to be the density matrix",
)
PAULI_ORDER = Topic(
    re.compile(r"(?<!\w)(" + r"[ ,;]{0,3}".join(["[IXYZ]"] * 4) + r")(?!\w)"), "the table to be the density matrix"
)
COUNTS = Topic(
    _words(
        r"\b(?:coincidence counts|counts?|coincidences?|koinzidenzen|clicks|frequencies|probabilities)\b"
        r"(?! (?:per|in) [^,;:=]{1,20}[:=] ?[0-9])"
    ),
    "the numbers to be a multiple of a state",
)
