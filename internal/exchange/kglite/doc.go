// Package kglite imports and exports kglite's KWAL logs.
//
// kglite knows a node by its type and id, and gives it a title. They become the
// label, the key Type:id, and the properties id and title. What kglite has no
// place for is written so that Open restores it:
//
//	a key other than Type:id   the property _key
//	no usable id property      the key is the id too, and gives no id property
//	no key                     the id __graft_N, which gives no key and no id property
//	further labels             the list property _labels
//	no label                   the type _Unlabelled
//
// Open holds the whole log in memory. Write holds only the nodes' identities.
package kglite
