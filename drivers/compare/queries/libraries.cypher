// Statements shaped like those that object mappers and GraphQL layers generate.

// @params {__id__: 143}
MATCH (person:`Person`) WHERE person.id = $__id__
RETURN person{.id, .firstName, __nodeLabels__: labels(person), Person_IS_LOCATED_IN_Place: [(person)-[:`IS_LOCATED_IN`]->(person_city:`Place`) | person_city{.name, __nodeLabels__: labels(person_city)}]}

// @params {id: 143}
MATCH (person:`Person`) WHERE person.id = $id OPTIONAL MATCH (person)-[__sr__:`KNOWS`]->(__srn__:`Person`)
WITH collect(elementId(person)) AS __sn__, collect(elementId(__srn__)) AS __srn__, collect(elementId(__sr__)) AS __sr__
RETURN size(__sn__), size(__srn__), size(__sr__)

// @known Neo4j counts a null in += as a property set, if any element has ever had that name
// @params {__id__: 7, __properties__: {id: 7, firstName: 'Ada', email: ['ada@example.org'], gender: null}}
MERGE (person:`Person` {id: $__id__}) SET person += $__properties__ RETURN person

// @params {__id__: 7, __properties__: {id: 7, firstName: 'Ada'}}
OPTIONAL MATCH (hlp:`Person`) WHERE hlp.id = $__id__ WITH hlp WHERE hlp IS NULL
CREATE (person:`Person`) SET person = $__properties__ RETURN person
UNION MATCH (person:`Person`) WHERE person.id = $__id__ SET person += $__properties__ RETURN person

// @params {__id__: 143}
MATCH (person:`Person`) WHERE person.id = $__id__ SET person.version = 0 WITH person WHERE person.version = coalesce(null, 0)
SET person.version = (person.version + 1) WITH person UNWIND labels(person) AS label WITH label WHERE NOT (label IN ['Admin'])
RETURN collect(label) AS __nodeLabels__

// @params {fromId: 143, keep: []}
MATCH (startNode:`Person`)-[rel:`KNOWS`]->(:`Person`) WHERE (startNode.id = $fromId AND NOT (elementId(rel) IN $keep)) DELETE rel

// @params {`0`: 'AUS', `1`: 2}
MATCH (n:airport) WHERE n.code = $0 AND n.runways >= $1 RETURN count(n) > 0 AS exists

// @params {name: 'jose'}
MATCH (person:`Person`) WHERE person.firstName =~ ('(?i)' + '\\Q' + $name + '\\E') RETURN person.id

// @params {param0: 'NZ', param1: 3}
CYPHER 5
MATCH (this:country) WHERE this.code = $param0
CALL {
    WITH this
    MATCH (this)-[this0:contains]->(this1:airport)
    WITH DISTINCT this1
    WITH this1 { .code, .city } AS this1
    ORDER BY this1.code ASC
    LIMIT $param1
    RETURN collect(this1) AS var2
}
RETURN this { .desc, airports: var2 } AS this

MATCH (this0:airport) WHERE this0.country = 'IE'
WITH collect({ node: this0 }) AS edges
WITH edges, size(edges) AS totalCount
CALL {
    WITH edges
    UNWIND edges AS edge
    WITH edge.node AS this0
    WITH *
    ORDER BY this0.code DESC
    SKIP 1 LIMIT 2
    RETURN collect({ node: { code: this0.code, __resolveType: "Airport" } }) AS var1
}
RETURN { edges: var1, totalCount: totalCount } AS this

MATCH (this:country)
WHERE (EXISTS { MATCH (this)-[:contains]->(this0:airport) WHERE this0.runways > 2 }
  AND NOT (EXISTS { MATCH (this)-[:contains]->(this0:airport) WHERE NOT (this0.runways > 2) }))
RETURN this { .code } AS this

MATCH (this:country) WHERE single(this0 IN [(this)-[:contains]->(this0:airport) WHERE this0.runways > 3 | 1] WHERE true)
RETURN this { .code } AS this

MATCH (this:country)
CALL { WITH this MATCH (this)-[this0:contains]->(this1:airport) RETURN count(this1) > 100 AS var2 }
WITH * WHERE var2 = true RETURN this { .code } AS this

// @bags
MATCH (this:Person {id: 150})
CALL {
    WITH this
    CALL {
        WITH *
        MATCH (this)-[this0:LIKES]->(this1:Post)
        WITH this1 { .id, __resolveType: "Post" } AS this1
        RETURN this1 AS var2
        UNION
        WITH *
        MATCH (this)-[this3:LIKES]->(this4:Comment)
        WITH this4 { .id, __resolveType: "Comment" } AS this4
        RETURN this4 AS var2
    }
    WITH var2
    RETURN collect(var2) AS var2
}
RETURN this { likes: var2 } AS this

CALL { MATCH (this:airport) WITH this ORDER BY size(this.desc) DESC, this.code WITH collect(this.desc) AS list RETURN { longest: head(list), shortest: last(list) } AS var0 }
RETURN { desc: var0 }

MATCH (this:airport {code: 'AUS'})
CALL { WITH this CALL { WITH this WITH this AS this MATCH (this)-->(b) RETURN count(b) AS result } WITH result AS this0 RETURN this0 AS var1 }
RETURN this { .code, degree: var1 } AS this

// @params {create_param0: [{title: 'Chess', posts: {create: [{node: {content: 'e4'}}, {node: {content: 'd4'}}]}}, {title: 'Go'}]}
UNWIND $create_param0 AS create_var0
CALL {
    WITH create_var0
    CREATE (create_this1:Forum)
    SET create_this1.title = create_var0.title
    WITH create_this1, create_var0
    CALL {
        WITH create_this1, create_var0
        UNWIND create_var0.posts.create AS create_var2
        CREATE (create_this3:Post)
        SET create_this3.content = create_var2.node.content
        MERGE (create_this1)-[create_this4:CONTAINER_OF]->(create_this3)
        RETURN collect(NULL) AS create_var5
    }
    RETURN create_this1
}
RETURN collect(create_this1 { .title }) AS data

MATCH (this:Person {id: 143})
WITH *
CALL {
    WITH this
    OPTIONAL MATCH (this_connect0_node:Tag) WHERE this_connect0_node.name = 'Hamid_Karzai'
    CALL {
        WITH *
        WITH collect(this_connect0_node) AS connectedNodes, collect(this) AS parentNodes
        CALL {
            WITH connectedNodes, parentNodes
            UNWIND parentNodes AS this
            UNWIND connectedNodes AS this_connect0_node
            CREATE (this)-[:HAS_INTEREST]->(this_connect0_node)
        }
    }
    WITH this, this_connect0_node
    RETURN count(*) AS connect_this_connect_Tag0
}
RETURN collect(DISTINCT this { .id }) AS data

MATCH (this:Person {id: 150})
CALL {
    WITH *
    OPTIONAL MATCH (this)<-[this0:HAS_CREATOR]-(this1:Comment)
    WITH this0, collect(DISTINCT this1) AS var2
    CALL { WITH var2 UNWIND var2 AS var3 DETACH DELETE var3 }
}
WITH *
DETACH DELETE this

// @params {param0: {point: point({latitude: 51.5, longitude: -0.1}), distance: 60000}}
MATCH (this:airport) WHERE point.distance(this.location, point({latitude: $param0.point.y, longitude: $param0.point.x})) < $param0.distance
RETURN this { .code, location: CASE WHEN this.location IS NOT NULL THEN { point: this.location, crs: this.location.crs } ELSE NULL END } AS this

// @params {create: {uid: 'a1', name: 'Ada'}, update: {name: 'Ada L'}}
UNWIND [$create] AS params MERGE (n:Author {uid: params.uid}) ON CREATE SET n = params ON MATCH SET n += $update RETURN n
