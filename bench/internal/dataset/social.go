package dataset

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

const (
	countries, cities, companies, tags, firstNames, lastNames = 50, 1000, 1500, 5000, 200, 2000

	forumsPerPerson, messagesPerPerson = 2, 100

	// Times are Unix milliseconds, in the three years from 2010.
	day, firstTime, timeSpan = 86_400_000, 1_262_304_000_000, 1095 * day
)

// Social returns a social network of so many people (at least 200), with the
// main labels and types of the LDBC schema. Posts and comments share the label Message.
func Social(cache string, people int, seed uint64) (*Dataset, error) {
	return cached(cache, "social", people, seed, func(w *writer) {
		s := &social{writer: w, random: rand.New(rand.NewPCG(seed, 2)), people: people}
		s.befriend()
		s.converse()
		s.writeNodes()
		s.writePeopleEdges()
		s.writeMessageEdges()
		s.bindParameters()
	})
}

type social struct {
	*writer
	random *rand.Rand
	people int

	friends  [][]int // by person
	members  [][]int // by forum; the first is its moderator
	messages []message
}

type message struct {
	creator, forum, time int
	parent               int // -1 for a post
}

// skewed draws a number below n, small ones most often.
func (s *social) skewed(n int) int { return int(float64(n) * s.random.Float64() * s.random.Float64()) }

func (s *social) pick(ids []int) int { return ids[s.random.IntN(len(ids))] }
func (s *social) anyTime() int       { return firstTime + s.random.IntN(timeSpan) }

func distinct(draws int, draw func() int) []int {
	ids := make([]int, draws)
	for i := range ids {
		ids[i] = draw()
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// befriend joins each person to popular people, to neighbours by id, and to friends of friends.
func (s *social) befriend() {
	s.friends = make([][]int, s.people)
	join := func(a, b int) {
		if a != b && !slices.Contains(s.friends[a], b) {
			s.friends[a], s.friends[b] = append(s.friends[a], b), append(s.friends[b], a)
		}
	}
	popular := s.random.Perm(s.people)
	for person := range s.people {
		join(person, (person+1)%s.people)
		for range s.skewed(24) {
			join(person, popular[s.skewed(s.people)])
			join(person, (person+s.skewed(200))%s.people)
			join(person, s.pick(s.friends[s.pick(s.friends[person])]))
		}
	}
}

// converse fills forums with the friends of their moderators, who post there, and whose friends reply.
func (s *social) converse() {
	s.members = make([][]int, forumsPerPerson*s.people)
	for forum := range s.members {
		moderator := s.random.IntN(s.people)
		s.members[forum] = append([]int{moderator}, distinct(5+s.skewed(100), func() int { return s.pick(s.friends[moderator]) })...)
	}
	s.messages = make([]message, messagesPerPerson*s.people)
	for id := range s.messages {
		m := message{parent: -1, forum: s.skewed(len(s.members)), time: firstTime + id*(timeSpan/len(s.messages))}
		m.creator = s.pick(s.members[m.forum])
		if id > 0 && s.random.IntN(3) > 0 {
			m.parent = id - 1 - s.skewed(min(id, 1000))
			parent := s.messages[m.parent]
			m.forum, m.creator = parent.forum, s.pick(s.friends[parent.creator])
		}
		s.messages[id] = m
	}
}

func named(prefix string, n int) string { return prefix + strconv.Itoa(n) }

func (s *social) writeNodes() {
	onlyNames := func(label string, count int) {
		s.nodes(label, count, []Column{{Name: "name", Text: true, Unique: true}}, func(r *rows, id int) { r.text(named(label, id)) })
	}
	onlyNames("Country", countries)
	onlyNames("City", cities)
	onlyNames("Company", companies)
	onlyNames("Tag", tags)
	columns := []Column{text("firstName"), text("lastName"), text("gender"), number("birthMonth"), number("creationDate")}
	s.nodes("Person", s.people, columns, func(r *rows, _ int) {
		r.text(named("First", s.skewed(firstNames))).text(named("Last", s.skewed(lastNames))).text([]string{"female", "male"}[s.random.IntN(2)])
		r.number(1 + s.random.IntN(12)).number(s.anyTime())
	})
	s.nodes("Forum", len(s.members), []Column{text("title"), number("creationDate")}, func(r *rows, id int) {
		r.text(named("Forum", id)).number(s.anyTime())
	})
	s.nodes("Message", len(s.messages), []Column{text("content"), number("length"), number("creationDate")}, func(r *rows, id int) {
		words := make([]string, 1+s.skewed(20))
		for i := range words {
			words[i] = named("word", s.skewed(10_000))
		}
		content := strings.Join(words, " ")
		r.text(content).number(len(content)).number(s.messages[id].time)
	})
}

// each calls write for every id below count, and for each of its targets.
func each(count int, targets func(id int) []int, write func(id, target int)) {
	for id := range count {
		for _, target := range targets(id) {
			write(id, target)
		}
	}
}

func (s *social) some(most, below int) func(int) []int {
	return func(int) []int { return distinct(1+s.skewed(most), func() int { return s.skewed(below) }) }
}

func (s *social) writePeopleEdges() {
	s.edges("City", "IS_PART_OF", "Country", nil, func(r *rows) {
		each(cities, s.some(1, countries), func(city, country int) { r.edge(city, country) })
	})
	s.edges("Person", "IS_LOCATED_IN", "City", nil, func(r *rows) {
		each(s.people, s.some(1, cities), func(person, city int) { r.edge(person, city) })
	})
	s.edges("Person", "HAS_INTEREST", "Tag", nil, func(r *rows) {
		each(s.people, s.some(80, tags), func(person, tag int) { r.edge(person, tag) })
	})
	s.edges("Person", "WORK_AT", "Company", []Column{number("workFrom")}, func(r *rows) {
		each(s.people, s.some(6, companies), func(person, company int) { r.edge(person, company).number(1998 + s.random.IntN(15)) })
	})
	s.edges("Person", "KNOWS", "Person", []Column{number("creationDate")}, func(r *rows) {
		each(s.people, func(person int) []int { return s.friends[person] }, func(person, friend int) {
			if person < friend {
				r.edge(person, friend).number(s.anyTime())
			}
		})
	})
	s.edges("Forum", "HAS_MODERATOR", "Person", nil, func(r *rows) {
		for forum, members := range s.members {
			r.edge(forum, members[0])
		}
	})
	s.edges("Forum", "HAS_MEMBER", "Person", []Column{number("joinDate")}, func(r *rows) {
		each(len(s.members), func(forum int) []int { return s.members[forum][1:] }, func(forum, person int) { r.edge(forum, person).number(s.anyTime()) })
	})
}

func (s *social) writeMessageEdges() {
	s.edges("Message", "HAS_CREATOR", "Person", nil, func(r *rows) {
		for id, m := range s.messages {
			r.edge(id, m.creator)
		}
	})
	s.edges("Forum", "CONTAINER_OF", "Message", nil, func(r *rows) {
		for id, m := range s.messages {
			if m.parent < 0 {
				r.edge(m.forum, id)
			}
		}
	})
	s.edges("Message", "REPLY_OF", "Message", nil, func(r *rows) {
		for id, m := range s.messages {
			if m.parent >= 0 {
				r.edge(id, m.parent)
			}
		}
	})
	s.edges("Message", "HAS_TAG", "Tag", nil, func(r *rows) {
		each(len(s.messages), s.some(4, tags), func(id, tag int) { r.edge(id, tag) })
	})
	s.edges("Person", "LIKES", "Message", []Column{number("creationDate")}, func(r *rows) {
		fans := func(id int) []int {
			return distinct(s.skewed(6), func() int { return s.pick(s.friends[s.messages[id].creator]) })
		}
		each(len(s.messages), fans, func(id, person int) { r.edge(person, id).number(s.messages[id].time + s.random.IntN(7*day)) })
	})
}

func (s *social) bindParameters() {
	s.bind("person", 64, func() Parameters {
		person, date := s.random.IntN(s.people), firstTime+timeSpan/2+s.random.IntN(timeSpan/3)
		return Parameters{
			"person": int64(person), "other": int64((person + 1 + s.random.IntN(s.people-1)) % s.people),
			"date": int64(date), "endDate": int64(date + 30*day), "year": int64(2002 + s.random.IntN(8)),
			"firstName": named("First", s.skewed(firstNames)), "tag": named("Tag", s.skewed(tags/10)),
		}
	})
	s.bind("message", 64, func() Parameters {
		for {
			if m := s.messages[s.random.IntN(len(s.messages))]; m.parent >= 0 {
				return Parameters{"message": int64(m.parent)}
			}
		}
	})
}
