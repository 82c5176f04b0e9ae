package function

import (
	"math"
	"math/rand/v2"

	"github.com/graftdb/graft/internal/cypher/value"
)

func numericFunctions() []Function {
	return []Function{
		ofFloat("ceil", "The least whole float that is not below a number.", math.Ceil),
		ofFloat("floor", "The greatest whole float that is not above a number.", math.Floor),
		unary("sign", "-1, 0 or 1, as a number is below, at or above zero.", value.TypeNumber, value.TypeInt, signOf),
		unary("isNaN", "Whether a number is NaN.", value.TypeNumber, value.TypeBool,
			func(v value.Value) value.Value { return value.Bool(math.IsNaN(v.Float())) }),
		{
			Name: "abs", Description: "A number without its sign.",
			Parameters: []Parameter{needs("input", value.TypeNumber)}, Returns: value.TypeNumber, Call: absoluteValue,
		},
		{
			Name: "round", Description: "A number rounded to so many decimal places, by default none.",
			Parameters: []Parameter{needs("input", value.TypeNumber), mayTake("precision", value.TypeNumber), mayTake("mode", value.TypeString)},
			Returns:    value.TypeFloat, Call: roundNumber,
		},
		{
			Name: "rand", Description: "A random float from 0 up to but excluding 1.", Returns: value.TypeFloat, Volatile: true,
			Call: func(Env, []value.Value) (value.Value, error) { return value.Float(rand.Float64()), nil },
		},
	}
}

func logarithmicFunctions() []Function {
	return []Function{
		floatConstant("e", "The base of the natural logarithm.", math.E),
		ofFloat("sqrt", "The square root.", math.Sqrt),
		ofFloat("exp", "e to the power of a number.", math.Exp),
		ofFloat("log", "The natural logarithm.", math.Log),
		ofFloat("log10", "The logarithm to base 10.", log10),
	}
}

func trigonometricFunctions() []Function {
	return []Function{
		floatConstant("pi", "The ratio of a circle's circumference to its diameter.", math.Pi),
		ofFloat("sin", "The sine of an angle in radians.", math.Sin),
		ofFloat("cos", "The cosine of an angle in radians.", math.Cos),
		ofFloat("tan", "The tangent of an angle in radians.", math.Tan),
		ofFloat("cot", "The cotangent of an angle in radians.", func(x float64) float64 { return 1 / math.Tan(x) }),
		ofFloat("haversin", "Half the versine of an angle in radians.", haversine),
		ofFloat("asin", "The arcsine, in radians.", math.Asin),
		ofFloat("acos", "The arccosine, in radians.", math.Acos),
		ofFloat("atan", "The arctangent, in radians.", math.Atan),
		ofFloat("sinh", "The hyperbolic sine.", math.Sinh),
		ofFloat("cosh", "The hyperbolic cosine.", math.Cosh),
		ofFloat("tanh", "The hyperbolic tangent.", math.Tanh),
		ofFloat("coth", "The hyperbolic cotangent.", func(x float64) float64 { return 1 / math.Tanh(x) }),
		ofFloat("degrees", "Radians as degrees.", func(x float64) float64 { return x * (180 / math.Pi) }),
		ofFloat("radians", "Degrees as radians.", radians),
		{
			Name: "atan2", Description: "The angle of the point (x, y), in radians.",
			Parameters: []Parameter{needs("y", value.TypeNumber), needs("x", value.TypeNumber)}, Returns: value.TypeFloat,
			Call: func(_ Env, arguments []value.Value) (value.Value, error) {
				return value.Float(math.Atan2(arguments[0].Float(), arguments[1].Float())), nil
			},
		},
	}
}

func ofFloat(name, description string, apply func(float64) float64) Function {
	return unary(name, description, value.TypeNumber, value.TypeFloat, func(v value.Value) value.Value { return value.Float(apply(v.Float())) })
}

func floatConstant(name, description string, f float64) Function {
	return Function{
		Name: name, Description: description, Returns: value.TypeFloat,
		Call: func(Env, []value.Value) (value.Value, error) { return value.Float(f), nil },
	}
}

func absoluteValue(_ Env, arguments []value.Value) (value.Value, error) {
	switch v := arguments[0]; {
	case v.Kind() == value.KindFloat:
		return value.Float(math.Abs(v.Float())), nil
	case v.Int() < 0:
		return value.Negate(v)
	default:
		return v, nil
	}
}

func signOf(v value.Value) value.Value {
	switch f := v.Float(); {
	case f < 0:
		return value.Int(-1)
	case f > 0:
		return value.Int(1)
	default:
		return value.Int(0)
	}
}

// log10 is exact for powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	power := math.Log10(x)
	if whole := math.Round(power); math.Abs(whole) <= 308 && math.Pow10(int(whole)) == x {
		return whole
	}
	return power
}

func radians(degrees float64) float64 { return degrees * (math.Pi / 180) }

func haversine(angle float64) float64 {
	sine := math.Sin(angle / 2)
	return sine * sine
}
