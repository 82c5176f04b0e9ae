package function

import "github.com/graftdb/graft/internal/cypher/value"

func aggregateFunctions() []Function {
	const summable = value.TypeNumber | value.TypeDuration
	anything, number := []Parameter{needs("input", value.TypeAny)}, []Parameter{needs("input", value.TypeNumber)}
	amount := []Parameter{needs("input", summable)}
	ranked := []Parameter{needs("input", value.TypeNumber), needs("percentile", value.TypeNumber)}
	aggregate := func(name, description string, parameters []Parameter, returns value.Type, start func() Aggregator) Function {
		return Function{Name: name, Description: description, Parameters: parameters, Returns: returns, Aggregate: start}
	}
	return []Function{
		aggregate("count", "The number of values, or with * of rows.", anything, value.TypeInt,
			func() Aggregator { return new(counter) }),
		aggregate("collect", "The values as a list.", anything, value.TypeList,
			func() Aggregator { return new(collector) }),
		aggregate("min", "The first value in the order of ORDER BY.", anything, value.TypeAny,
			func() Aggregator { return &extreme{direction: -1} }),
		aggregate("max", "The last value in the order of ORDER BY.", anything, value.TypeAny,
			func() Aggregator { return &extreme{direction: 1} }),
		aggregate("sum", "The sum of numbers or of durations.", amount, summable,
			func() Aggregator { return new(total) }),
		aggregate("avg", "The mean of numbers or of durations.", amount, value.TypeFloat|value.TypeDuration,
			func() Aggregator { return new(average) }),
		aggregate("stDev", "The standard deviation, estimated from a sample.", number, value.TypeFloat,
			func() Aggregator { return &deviation{correction: 1} }),
		aggregate("stDevP", "The standard deviation of a whole population.", number, value.TypeFloat,
			func() Aggregator { return new(deviation) }),
		aggregate("percentileCont", "The number at a percentile from 0 to 1, interpolated between its neighbours.", ranked, value.TypeNumber,
			func() Aggregator { return &percentile{interpolate: true} }),
		aggregate("percentileDisc", "The least of the numbers that reaches a percentile from 0 to 1.", ranked, value.TypeNumber,
			func() Aggregator { return new(percentile) }),
	}
}

type counter struct{ count int64 }

func (c *counter) Add([]value.Value) (int64, error) {
	c.count++
	return 0, nil
}

func (c *counter) Result() (value.Value, error) { return value.Int(c.count), nil }

type collector struct{ items []value.Value }

func (c *collector) Add(arguments []value.Value) (int64, error) {
	c.items = append(c.items, arguments[0])
	return arguments[0].Size(), nil
}

func (c *collector) Result() (value.Value, error) { return value.List(c.items...), nil }

type extreme struct {
	direction int
	best      value.Value
	reported  int64 // the size of the largest value kept so far
}

func (e *extreme) Add(arguments []value.Value) (grown int64, err error) {
	if v := arguments[0]; e.best.IsNull() || value.Order(v, e.best) == e.direction {
		grown = max(v.Size()-e.reported, 0)
		e.best, e.reported = v, e.reported+grown
	}
	return grown, nil
}

func (e *extreme) Result() (value.Value, error) { return e.best, nil }
