"""Which place each loose page gets, given how it fits each."""

from dataclasses import replace

from printsafe.records.document_record import DocumentRecord
from printsafe.records.page_record import Rectangle
from printsafe.verifying.assembly import Assembly, Examined
from printsafe.verifying.caveats import Circumstances
from printsafe.verifying.finding import Document, Finding
from printsafe.verifying.seal.verdict import Judgement
from printsafe.verifying.verification import conclude
from printsafe.wording.reason import Reason


def examined(page, **facts):
    result = conclude(Finding("pile.tif", page, Judgement("match", Reason("issued-file"))), None)
    return Examined("pile.tif", result, None, Circumstances(), **facts)


def test_a_page_out_of_order_does_not_stay_where_it_merely_could_not_be_compared():
    document = Document(1, 3, (DocumentRecord(1, 3, Rectangle(0, 0, 9, 9), pdf=b"%PDF"),))
    pile, truly = [examined(1, document=document), *(examined(page, is_loose=True) for page in (2, 3))], {2: 3, 3: 2}

    def fit(search):
        slots = [slot for some in search.slots for slot in some]
        own = [slot for slot in slots if slot.page == truly[search.page]]
        return (own or slots)[0][:2], replace(pile[search.page - 1], is_clean=bool(own))

    assembly = Assembly(pile)
    assembly.find_pages(lambda searches: map(fit, searches))
    assert [one.result.document_page for one in assembly.results(lambda *_: False)][1:] == [3, 2]
