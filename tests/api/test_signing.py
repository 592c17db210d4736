import json
import pickle
from datetime import date

import cv2
import pytest
from reportlab.pdfgen.canvas import Canvas

import printsafe
from printsafe.errors import InputError
from printsafe.files.images import write_image
from printsafe.files.pdf.pages import render_page
from printsafe.issuing.recipe import plan_recipe
from printsafe.records.job import load_job
from printsafe.records.key_file import PASSPHRASE_VARIABLE, load_signer
from printsafe.signing import cose, keys
from printsafe.signing.claims import parse_claims
from tests.documents import FROZEN, PHOTO
from tests.office import Office, fates

KEY, PUBLIC = FROZEN / "key-v1", FROZEN / "key-v1.pub"

pytestmark = pytest.mark.usefixtures("on_threads")


def scan_of(pdf):
    path = pdf.parent.parent / "scan.png"
    write_image(path, cv2.GaussianBlur(render_page(pdf, 300), (0, 0), 0.6))
    return path


def signed_fields(issued):
    return parse_claims(cose.parse(issued.message).payload).fields


def test_keygen_writes_a_pair_and_replaces_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(keys, "_SCRYPT_COST", 2**4)
    monkeypatch.delenv(PASSPHRASE_VARIABLE, raising=False)
    words = ["keygen", "-o", tmp_path / "key", "--issuer", "École du Port"]
    assert cli(*words, "--passphrase")[0] == cli(*words[:-1], " ")[0] == 2 and not list(tmp_path.iterdir())
    monkeypatch.setenv(PASSPHRASE_VARIABLE, "open sesame")
    pair = json.loads(cli(*words, "--json")[1])
    signer = load_signer(pair["key"])
    assert (pair["locked"], pair["fingerprint"], signer.issuer) == (True, signer.key.public.fingerprint, words[-1])
    assert "already exists" in cli(*words)[2] and load_signer(pair["key"]) == signer


def test_an_office_signs_revokes_and_changes_its_key(tmp_path):
    office, listed = Office(tmp_path), tmp_path / "list.json"
    table = ("name,course,until", "Zoë Lee,Welding,2001-02-03")
    office.run(*table, sign=KEY, expires="until")
    [old] = office.entries
    scan = scan_of(office.out / old.document)
    [found] = printsafe.verify(scan, trust=[PUBLIC])
    assert (found.verdict, found.issuer, found.fields) == ("expired", "Harbour School", old.fields)
    assert printsafe.verify(scan, register=office.register, seal_only=True)[0].verdict == "expired"

    new = printsafe.keygen(tmp_path / "new", "Harbour School", passphrase="")
    assert fates(office.run(*table, sign=new.key, expires="until")) == ["already-issued"]
    assert "starts 5647 5aa7" in printsafe.publish(office.register, listed, sign=new.key).warnings[-1]
    with pytest.raises(InputError, match="add --sign"):
        printsafe.replace(office.register, old.id, office.out)
    [successor] = printsafe.replace(office.register, old.id, office.out, sign=new.key).ids
    assert signed_fields(office.find(successor)) == old.fields

    with pytest.raises(InputError, match="may be forged"):
        printsafe.verify(scan, trust=[PUBLIC, listed])
    assert not printsafe.publish(office.register, listed, sign=new.key, old_key=KEY).warnings
    assert not printsafe.publish(office.register, listed, sign=new.key).warnings  # the list keeps the change
    [found] = printsafe.verify(scan, trust=[PUBLIC, listed])
    assert (found.verdict, found.list_date) == ("revoked", date.today().isoformat())
    assert "Lee" not in listed.read_text()
    with pytest.raises(InputError, match="not a published list"):
        printsafe.publish(office.register, new.key, sign=new.key)


@pytest.mark.parametrize("words", ["स्नातकोत्तर डिप्लोमा ", "دبلوم المحاسبة ", "计算机应用研究生文凭"])
def test_a_certificate_signs_150_characters_of_any_script(tmp_path, words):
    lengths = {"name": 30, "course": 120, "title": 20, "issuer": 30}
    fields = {name: (words * 20)[:length].strip() for name, length in lengths.items()}
    printsafe.issue([fields], tmp_path / "office.db", tmp_path / "out", sign=KEY)
    [found] = printsafe.verify(scan_of(*(tmp_path / "out").glob("*.pdf")), trust=PUBLIC)
    assert (found.verdict, found.fields) == ("match", fields)


def test_fields_that_do_not_fit_are_refused_by_name_before_anything_is_issued(tmp_path):
    office = Office(tmp_path)
    with pytest.raises(InputError, match=r"line 3.*too long for a signed seal; shorten `Remarks`"):
        office.run("name,Remarks", "Ann,none", f"Bo,{'с отличием ' * 60}", sign=KEY)
    assert not office.register.exists()


def test_only_what_the_page_shows_is_signed_and_the_key_is_kept_nowhere(tmp_path):
    page = Canvas(str(tmp_path / "letter.pdf"))
    page.drawString(70, 700, "ANN LEE was given grade A on 7 May")
    page.save()
    fields = {"name": "Ann Lee", "grade": "A", "rank": "7", "Email": "ann@example.org"}
    options = {"text": "OK", "cells": 100, "printer_dpi": 300, "cell_dots": 3, "fields": fields, "sign": KEY}
    made = printsafe.create(PHOTO, tmp_path / "job", stamp=tmp_path / "letter.pdf", **options)
    assert signed_fields(load_job(made.job)) == {"name": "Ann Lee", "grade": "A"}
    assert any("`rank`, `Email`" in warning for warning in made.warnings)
    assert printsafe.verify(scan_of(made.job / "share2.pdf"), trust=PUBLIC)[0].verdict == "mismatch"

    stored, secret = b"".join(path.read_bytes() for path in made.job.iterdir()), load_signer(KEY).key.raw
    spellings = (
        secret,
        secret.hex().encode(),
        json.loads(KEY.read_text())["private_key"].encode(),
        repr(secret).encode(),
    )
    told = repr(pickle.loads(pickle.dumps(plan_recipe(sign=KEY)))).encode()
    assert not any(spelling in stored + told for spelling in spellings)

    with pytest.raises(InputError, match="add --sign"):
        printsafe.create(PHOTO, tmp_path / "next", text="OK", film=made.job)


def test_the_frozen_signed_seal_matches_by_job_and_by_key():
    job, scan = FROZEN / "job-v2", FROZEN / "scan-v2.jpg"
    [by_job], [by_key] = printsafe.verify(scan, job=job), printsafe.verify(scan, trust=PUBLIC)
    assert (by_job.verdict, by_key.verdict) == ("match", "match")
    assert by_key.fields == by_job.fields == {"name": "Zoë Lee"}
    assert by_key.cell_error_rate == by_job.cell_error_rate
