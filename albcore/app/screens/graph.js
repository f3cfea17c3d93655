// The precedence graph, as graph.py has laid it out. A drag from one task to another draws an arc.
const SMALLEST_FIT = 0.7;

export default {
  template: `
    <div class="graph" @keydown.delete="removeChosen" @keydown.esc="drag = chosen = null">
      <svg ref="svg" :width="graph.width * scale" :height="graph.height * scale" :viewBox="'0 0 ' + graph.width + ' ' + graph.height"
          @pointermove="follow" @pointerup="drag = null" @pointerleave="drag = null">
        <defs>
          <marker v-for="kind in ['plain', 'loop', 'near']" :id="'head-' + kind" :class="kind" viewBox="0 0 8 8" refX="7" refY="4"
              markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
        </defs>
        <g v-for="arc in graph.arcs" :key="arc.key" :class="['arc', kindOf(arc)]" :data-arc="arc.key" tabindex="-1" @click="chosen = arc.key">
          <path class="reach" :d="arc.path"/><path :d="arc.path" :marker-end="'url(#head-' + kindOf(arc) + ')'"/>
        </g>
        <path v-if="drag && drag.x" class="drawn" :d="'M' + (drag.node.x + graph.nodeWidth) + ' ' + (drag.node.y + 21) + 'L' + drag.x + ' ' + drag.y" marker-end="url(#head-near)"/>
        <g v-for="node in graph.nodes" :key="node.id" :class="['node', { loop: node.isInLoop, current: node.id === current }]" :data-node="node.id"
            :transform="'translate(' + node.x + ' ' + node.y + ')'" @pointerdown="press($event, node)" @pointerup="release(node)">
          <title>{{ node.title }}</title>
          <rect :width="graph.nodeWidth" height="42" rx="6"/>
          <text x="9" y="17" class="id">{{ node.label }}</text><text :x="graph.nodeWidth - 9" y="17" class="time">{{ node.time }}</text>
          <text x="9" y="33">{{ node.name }}</text>
        </g>
        <g v-if="chosenArc" class="remove" :transform="'translate(' + chosenArc.x + ' ' + chosenArc.y + ')'" @click="removeChosen">
          <title>Remove this arc</title><circle r="11"/><path d="M-4-4L4 4M4-4L-4 4"/>
        </g>
      </svg>
    </div>`,
  props: { layout: String, current: String, zoom: Number },
  data: () => ({ drag: null, chosen: null, fit: 1 }),
  // The graph is shrunk to its frame if its words can then still be read.
  mounted() {
    const fit = Math.min(1, this.$el.clientWidth / this.graph.width);
    this.fit = fit < SMALLEST_FIT ? 1 : fit;
  },
  computed: {
    scale() {
      return this.zoom * this.fit;
    },
    graph() {
      return JSON.parse(this.layout);
    },
    chosenArc() {
      return this.graph.arcs.find((arc) => arc.key === this.chosen);
    },
  },
  watch: {
    current() {
      this.$nextTick(() => this.$el.querySelector(".current")?.scrollIntoView({ block: "nearest", inline: "nearest" }));
    },
  },
  methods: {
    kindOf(arc) {
      if (arc.isInLoop) return "loop";
      return arc.key === this.chosen || [arc.before, arc.after].includes(this.current) ? "near" : "plain";
    },
    press(event, node) {
      event.target.releasePointerCapture(event.pointerId);
      Object.assign(this, { drag: { node }, chosen: null });
    },
    follow({ clientX, clientY }) {
      if (!this.drag) return;
      const { left, top } = this.$refs.svg.getBoundingClientRect();
      Object.assign(this.drag, { x: (clientX - left) / this.scale, y: (clientY - top) / this.scale });
    },
    release(node) {
      if (this.drag?.node.id === node.id) this.$emit("task", { task: node.id });
      else if (this.drag) this.$emit("arc", { before: this.drag.node.id, after: node.id, isThere: true });
    },
    removeChosen() {
      if (this.chosenArc) this.$emit("arc", { before: this.chosenArc.before, after: this.chosenArc.after, isThere: false });
      this.chosen = null;
    },
  },
};
