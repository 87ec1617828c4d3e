package community

// noGroup is the group of a number that no node has.
const noGroup = -1

// groupBound returns one more than the highest group.
func groupBound(group []int32) int {
	highest := int32(noGroup)
	for _, c := range group {
		highest = max(highest, c)
	}
	return int(highest) + 1
}

// Renumber numbers groups from 0 in the order of their lowest nodes, in place,
// and returns how many there are. It leaves -1 as it is.
func Renumber(group []int32) (count int) {
	number := make([]int32, groupBound(group)) // From 1; 0 until the group is met.
	for v, c := range group {
		if c == noGroup {
			continue
		}
		if number[c] == 0 {
			count++
			number[c] = int32(count)
		}
		group[v] = number[c] - 1
	}
	return count
}

// sizesOf counts the members of each group below a bound, and lists the groups that have none.
func sizesOf(group []int32, bound int) (size, empty []int32) {
	size = make([]int32, bound)
	for _, c := range group {
		if c != noGroup {
			size[c]++
		}
	}
	for c, count := range size {
		if count == 0 {
			empty = append(empty, int32(c))
		}
	}
	return size, empty
}

func singletons(n int) []int32 {
	group := make([]int32, n)
	for v := range group {
		group[v] = int32(v)
	}
	return group
}
