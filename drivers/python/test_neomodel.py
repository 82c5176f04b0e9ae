import os
from datetime import UTC, datetime

import pytest
from neomodel import (
    DateTimeProperty,
    IntegerProperty,
    RelationshipFrom,
    RelationshipTo,
    StringProperty,
    StructuredNode,
    StructuredRel,
    UniqueIdProperty,
    UniqueProperty,
    db,
    get_config,
)


class Wrote(StructuredRel):
    year = IntegerProperty()


class Book(StructuredNode):
    title = StringProperty(unique_index=True, required=True)
    authors = RelationshipFrom("Author", "WROTE", model=Wrote)


class Author(StructuredNode):
    uid = UniqueIdProperty()
    name = StringProperty(unique_index=True, required=True)
    born = IntegerProperty(index=True)
    seen = DateTimeProperty()
    books = RelationshipTo(Book, "WROTE", model=Wrote)


@pytest.fixture(autouse=True)
def labels():
    get_config().database_url = os.environ["GRAFT_URL"].replace("://", "://neo4j:password@")
    db.install_labels(Author)
    db.install_labels(Book)
    yield
    db.cypher_query("MATCH (n) WHERE n:Author OR n:Book DETACH DELETE n")
    db.close_connection()


def test_install_labels():
    def covered(definitions):
        return {(*d["labelsOrTypes"], *d["properties"]) for d in definitions}

    db.install_labels(Author)  # A second time must do no harm.
    assert covered(db.list_constraints()) >= {("Author", "uid"), ("Author", "name"), ("Book", "title")}
    assert ("Author", "born") in covered(db.list_indexes(exclude_token_lookup=True))
    Author(name="Ada").save()
    with pytest.raises(UniqueProperty):
        Author(name="Ada").save()


def test_models():
    seen = datetime(2025, 3, 31, 12, tzinfo=UTC)
    ada = Author(name="Ada", born=1800, seen=seen).save()
    ada.born = 1815
    ada.save()
    Author.nodes.bulk_create({"name": "Charles", "born": 1791}, {"name": "Mary", "born": 1780})

    found = Author.nodes.get(name="Ada")
    assert (found.element_id, found.uid, found.born, found.seen) == (ada.element_id, ada.uid, 1815, seen)
    assert [a.name for a in Author.nodes.filter(born__lt=1800).order_by("-name")] == ["Mary", "Charles"]
    assert Author.nodes.get(name__icontains="ARL").born == 1791
    notes = Book(title="Notes").save()
    assert Book.nodes.bulk_get_or_create({"title": "Notes"})[0].element_id == notes.element_id
    ada.delete()
    assert Author.nodes.get_or_none(name="Ada") is None
    assert len(Author.nodes) == 2


def test_relationships():
    ada, notes = Author(name="Ada").save(), Book(title="Notes").save()
    Author(name="Charles").save()
    ada.books.connect(notes, {"year": 1843})
    assert ada.books.relationship(notes).year == 1843
    assert [a.name for a in notes.authors] == ["Ada"]
    assert [b.title for b in ada.books.match(year__gt=1840)] == ["Notes"]
    assert [a.name for a in Author.nodes.filter(books__exists=False)] == ["Charles"]
    ada.books.disconnect(notes)
    assert not ada.books.is_connected(notes)


def test_transactions():
    with db.transaction:
        Author(name="Kept").save()
    with pytest.raises(KeyError), db.transaction:
        Author(name="Dropped").save()
        raise KeyError
    assert [a.name for a in Author.nodes] == ["Kept"]
