package paths

// singleBrandes searches a weighted graph from one source at a time, where a [laneSearch] will not do.
type singleBrandes struct {
	*brandesJob
	paths  *search
	sigma  []float64 // Path counts; zero between searches.
	onward []float64 // Sum over successors of asTarget/sigma + onward; zero between searches.
}

func newSingleBrandes(j *brandesJob) *singleBrandes {
	n := j.g.Nodes()
	b := &singleBrandes{brandesJob: j, paths: newSearch(j.g), sigma: make([]float64, n), onward: make([]float64, n)}
	b.paths.keepLinks = true
	return b
}

func (b *singleBrandes) search(sources []int32, sum []float64) (work int64) {
	for _, s := range sources {
		b.paths.from(s)
		b.credit(s, sum)
		work += b.paths.work
	}
	return work
}

func (b *singleBrandes) credit(source int32, sum []float64) {
	links := b.paths.links
	sigma := b.sigma
	onward := b.onward
	asSource := b.weights.asSource[source]
	asTarget := b.weights.asTarget

	// Count the paths, forwards.
	sigma[source] = onePath
	for _, l := range links {
		sigma[l.to] += sigma[l.from]
	}

	// Accumulate the dependencies, backwards.
	for i := len(links) - 1; i >= 0; i-- {
		l := links[i]
		slot := asTarget[l.to]/sigma[l.to] + onward[l.to]
		onward[l.from] += slot
		if b.what.arcs {
			sum[l.arc] += sigma[l.from] * slot * asSource
		}
	}

	// Credit the nodes, and clear them for the next search.
	for _, v := range b.paths.order {
		if v != source && !b.what.arcs {
			sum[v] += sigma[v] * onward[v] * asSource
		}
		if v != source && b.what.endpoints {
			sum[v] += asSource * asTarget[v]
			sum[source] += asSource * asTarget[v]
		}
		sigma[v], onward[v] = 0, 0
	}
}
