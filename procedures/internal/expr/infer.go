package expr

import (
	"maps"
	"slices"
)

// Infer gives the type of a node from those of its operands. It refuses, with an [*Error], what can never be
// right. That has [TypeFault] for a property or an index, and otherwise [NoFault], as a fault of syntax does.
// The types of names, parameters and a [HostForm] are the host's to know.
func Infer(n *Node, operands []Type) (Type, error) {
	switch n.Form {
	case LiteralForm:
		return typeOfValue(n.Value), nil
	case PropertyForm:
		return AnyType, checkKeyed(n, operands[0])
	case ProjectionForm:
		return mapType, checkKeyed(n, operands[0])
	case MapForm:
		return mapType, nil
	case ChainForm:
		return boolType, nil
	case LabelForm:
		return boolType, expect(n.Operands[0], "a test of labels", entityType, operands[0])
	case CaseForm, SimpleCaseForm:
		return inferCase(n, operands)
	case IterationForm:
		return inferIteration(n, operands)
	case OperatorForm:
		return inferOperator(n, operands)
	case FunctionForm:
		return inferCall(n, operands)
	}
	return AnyType, nil
}

func typeOfValue(v Value) Type {
	if v.Kind() != ListKind {
		return TypeOfKind(v.Kind())
	}
	var items Type
	for _, item := range v.List() {
		items = items.Or(typeOfValue(item))
	}
	return ListOf(items)
}

func expect(operand *Node, taker string, wanted, given Type) error {
	if given.meets(wanted) {
		return nil
	}
	return operand.Errorf("%s takes %s, but this is %s", taker, wanted, given)
}

func checkKeyed(n *Node, owner Type) error {
	fault := TypeFault
	switch {
	case owner.meets(keyedType):
		return nil
	case owner == pathType:
		fault = NoFault
	}
	return n.Locate(fault.Errorf("%.40q is %s, which has no properties", n.Operands[0].Written(), owner))
}

func inferCase(n *Node, operands []Type) (Type, error) {
	last := len(operands) - 1
	result := operands[last]
	for then := last - 1; then > 0; then -= 2 {
		result = result.Or(operands[then])
	}
	for when := 0; when < last && n.Form == CaseForm; when += 2 {
		if err := expect(n.Operands[when], "WHEN", boolType, operands[when]); err != nil {
			return result, err
		}
	}
	return result, nil
}

func inferIteration(n *Node, operands []Type) (Type, error) {
	if err := expect(n.Operands[0], n.iterationName(), listType, operands[0]); err != nil {
		return AnyType, err
	}
	result := boolType
	switch n.Name {
	case Reduce:
		return operands[1].Or(operands[2]), nil
	case Comprehension:
		result = ListOf(operands[2])
	}
	return result, expect(n.Operands[1], "WHERE", boolType, operands[1])
}

func inferOperator(n *Node, operands []Type) (Type, error) {
	result, err := operators[n.Name].infer(n, operands)
	if err != nil || slices.ContainsFunc(operands, Type.isNull) {
		return result, err
	}
	switch {
	case n.Name == "+" && result.isNull():
		err = n.Errorf("+ takes numbers, text or lists, but these are %s and %s", operands[0], operands[1])
	case n.Name == Index && !canIndex(operands[0], operands[1]):
		err = n.Locate(TypeFault.Errorf(
			"an index takes a list and an integer, or a map and text, but these are %s and %s",
			operands[0], operands[1]))
	}
	return result, err
}

func canIndex(owner, index Type) bool {
	return (owner.meets(listType) && index.meets(intType)) || (owner.meets(keyedType) && index.meets(textType))
}

func inferCall(n *Node, operands []Type) (Type, error) {
	called := functions[n.Name].signature
	if IsAggregate(n.Name) {
		called = aggregates[n.Name].signature
	}
	if called.result == nil {
		return AnyType, n.Locate(unknownFunction(n.Name, slices.Sorted(maps.Keys(aggregates))))
	}
	if err := called.checkCall(n); err != nil {
		return AnyType, n.Locate(err)
	}
	return called.infer(n, operands)
}

func (t signature) infer(n *Node, operands []Type) (Type, error) {
	for i := range min(len(operands), len(t.parameters)) {
		if err := expect(n.Operands[i], n.spoken(), t.parameters[i], operands[i]); err != nil {
			return AnyType, err
		}
	}
	return t.result(operands), nil
}
