import shutil

import pytest

import printsafe
from printsafe.records.document_record import pack_documents, unpack_documents
from printsafe.records.register import Register
from printsafe.records.register_documents import join, split
from tests.documents import FROZEN, mutations

BATCH = FROZEN / "batch-v3"
PACKED = (FROZEN / "document-v1.bin").read_bytes()


def test_the_frozen_record_opens_and_draws_each_page():
    [record] = unpack_documents(PACKED)
    assert (record.page, record.pages, record.pdf) == (2, 2, (BATCH / "letter.pdf").read_bytes())
    assert pack_documents([record]) == PACKED
    first, second = map(record.page_record, (1, 2))
    assert (first.seal, second.seal, first.picture.shape) == (None, record.seal, (944, 833))


@pytest.mark.parametrize("name", ["office.db", "field.db"])
def test_the_frozen_third_version_of_the_register_knows_its_document(name, tmp_path):
    path = shutil.copy(BATCH / name, tmp_path)
    results = printsafe.verify(BATCH / "letter.pdf", register=path)
    assert [(one.code, one.fields["name"]) for one in results] == [("issued-file", "Maria Keller")] * 2
    with Register(path) as register:
        assert register.documents(results[0].id) == unpack_documents(PACKED)


def test_damage_and_a_newer_version_are_refused():
    for data in set(mutations(PACKED, 200)) - {PACKED}:
        with pytest.raises(ValueError, match="record"):
            unpack_documents(data)
    with pytest.raises(ValueError, match="newer"):
        unpack_documents(PACKED[:4] + b"\2" + PACKED[5:])


def test_a_record_is_whole_again_from_its_parts_unless_one_is_damaged():
    [record] = unpack_documents(PACKED)
    packed, parts = split(record)
    assert len(parts) > 2 and join(packed, parts.__getitem__) == record
    with pytest.raises(ValueError, match="damaged"):
        join(packed, lambda digest: parts[digest][1:])
