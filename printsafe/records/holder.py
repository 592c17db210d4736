"""Whose document it is: the holder's name, from the headings that offices give it."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache

SALUTATION = "salutation"  # the field for Mr, Ms and Dr, which tables often head "Title"
SALUTATIONS = re.compile(
    r"(mr|mrs|ms|miss|mx|dr|prof|professor|sir|dame|lord|lady|rev|revd|fr|capt|herr|frau|m|mme|mlle|sr|sra|srta)\b"
    r"(\.? ?dr)?\.?"
)
# These change a template's own words, and say nothing of the holder.
WORDING_FIELDS = frozenset({"before name", "before course", "date label", "signatory role"})

_IDEOGRAPHS = re.compile("[\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]+")
_PEOPLE = (
    "holder", "student", "participant", "learner", "candidate", "trainee", "attendee", "delegate", "recipient",
    "graduate", "pupil", "member", "employee", "staff", "visitor", "person",
)  # fmt: skip
_PEOPLE_ELSEWHERE = (
    "alumno", "alumna", "estudiante", "participante", "eleve", "etudiant", "stagiaire", "teilnehmer", "schuler",
    "aluno", "estudante", "الطالب", "المتدرب", "छात्र", "विद्यार्थी", "学生", "学员",
)  # fmt: skip
# Each in order of preference. Spaces, accents and punctuation do not count.
_WHOLE = (
    "name", "fullname", "nameoncertificate", "nameinfull", "legalname", "displayname", "names",
    *(form.format(person) for form in ("{}name", "{}sname", "{}fullname", "nameof{}") for person in _PEOPLE),
    "nomcomplet", "nombrecompleto", "nomecompleto", "vollstandigername", "imieinazwisko", "фио", "姓名", "氏名",
    "nombreyapellidos", "nombresyapellidos", "nombreyapellido", "apellidosynombre", "apellidosynombres",
    "nombredelalumno", "nombredelestudiante", "nombredelparticipante", "nometprenom", "prenometnom", "nomprenom",
    "nomdeleleve", "nomdeletudiant", "nomduparticipant", "nomdustagiaire", "vorundnachname", "namevorname",
    "nomedoaluno", "nomedoestudante", "nomedoparticipante",
    "الاسم الكامل", "الاسم الرباعي", "الاسم الثلاثي", "اسم الطالب", "اسم الطالبة", "اسم المتدرب", "اسم المشارك",
    "पूरा नाम", "छात्र का नाम", "विद्यार्थी का नाम", "प्रतिभागी का नाम", "学生姓名", "学员姓名", "學生姓名", "全名",
    "nom", "nombre", "nome", "naam", "namn", "navn", "nombres", "الاسم", "اسم", "नाम", "名字",
)  # fmt: skip
_FIRST = (
    "firstname", "firstnames", "givenname", "givennames", "forename", "forenames", "first", "fname",
    "prenom", "vorname", "voornaam", "fornamn", "fornavn", "imie", "имя", "prenoms", "vornamen",
    "primernombre", "nombredepila", "primeironome", "nomeproprio", "الاسم الأول", "पहला नाम", "प्रथम नाम", "名",
)  # fmt: skip
_MIDDLE = (
    "middlename", "middlenames", "middleinitial", "tussenvoegsel", "segundonombre", "nomedomeio",
    "الاسم الأوسط", "मध्य नाम",
)  # fmt: skip
_LAST = (
    "lastname", "surname", "familyname", "last", "lname", "nomdefamille", "nachname", "familienname", "apellido",
    "apellidos", "cognome", "sobrenome", "achternaam", "efternamn", "etternavn", "nazwisko", "фамилия",
    "primerapellido", "apellidopaterno", "apellido1", "1erapellido", "apelido", "apelidos", "sobrenomes",
    "ultimonome", "اسم العائلة", "اللقب", "الاسم الأخير", "उपनाम", "अंतिम नाम", "कुलनाम", "姓", "姓氏",
)  # fmt: skip
_SECOND_LAST = ("segundoapellido", "apellidomaterno", "apellido2", "2oapellido", "2doapellido", "secondsurname")
_FAMILY_FIRST = ("姓", "姓氏")
# Beside a first or a last name, these are the other one.
_EITHER = ("name", "nom", "nombre", "nome", "naam", "nombres", "الاسم", "नाम", "名字")


@lru_cache(maxsize=1024)
def _bare(heading: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading.casefold()))


def name_columns(headings: Iterable[str]) -> list[str]:
    """The headings whose values make up the holder's name, in the order that they are joined."""
    return list(_name_columns(tuple(headings)))


@lru_cache(maxsize=64)  # a register's many seals have few sets of headings
def _name_columns(headings: tuple[str, ...]) -> list[str]:
    present = {_bare(heading): heading for heading in headings}
    whole, first, middle, last, second_last, person = (
        next((present[known] for known in map(_bare, kind) if known in present), "")
        for kind in (_WHOLE, _FIRST, _MIDDLE, _LAST, _SECOND_LAST, _PEOPLE + _PEOPLE_ELSEWHERE)
    )
    if whole and not (_bare(whole) in map(_bare, _EITHER) and bool(first) != bool(last)):
        return [whole]
    if first or last:
        parts = (
            (last, first or whole) if last in _FAMILY_FIRST else (first or whole, middle, last or whole, second_last)
        )
        return list(filter(None, parts))
    return [person] if person else []


def is_name_heading(heading: str) -> bool:
    """Whether a cell must be a heading for names. "Student" or "First" may as well be a value."""
    return _bare(heading) in _sure_headings()


@cache
def _sure_headings() -> set[str]:
    return set(map(_bare, (*_WHOLE, *_FIRST, *_LAST))) - {"first", "last"}


def join_name(parts: Iterable[str]) -> str:
    """The parts as one name. If one of several words already holds the others, it is the whole name."""
    given = [part for part in parts if part]
    words = {word for part in given for word in part.casefold().split()}
    joined = ("" if _IDEOGRAPHS.fullmatch("".join(given)) else " ").join(given)
    return next((part for part in given if " " in part and words <= set(part.casefold().split())), joined)


def holder_name(fields: Mapping[str, str]) -> str:
    """The holder's name on one line, or "" if the fields give none."""
    return " ".join(join_name(fields[heading] for heading in name_columns(fields)).split())


def name_parts(fields: Mapping[str, str]) -> set[str]:
    """The fields that add nothing to the field `name`, and so need no line of their own beside it."""
    if not (name := fields.get("name")):
        return set()
    parts = name_columns(heading for heading in fields if heading != "name")
    return {heading for heading in parts if fields[heading] in name} | ({SALUTATION} & set(fields))


def details(fields: Mapping[str, str]) -> dict[str, str]:
    """The fields that tell a checker something: all but the template's wording."""
    return {name: value for name, value in fields.items() if name not in WORDING_FIELDS}
