/** One value over time. */

import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import type { Trace } from "../views";

const HEIGHT_PX = 150;
const LEAST_SPAN = 4;

function clock(seconds: number): string {
  const whole = Math.round(Math.abs(seconds));
  const sign = seconds < 0 && whole ? "−" : "";
  return `${sign}${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

function optionsFor(box: HTMLElement, shadedS: () => [number, number][]): uPlot.Options {
  const colour = (name: string) => () => getComputedStyle(box).getPropertyValue(name);
  const axis = {
    stroke: colour("--soft"),
    grid: { stroke: colour("--rule"), width: 1 },
    ticks: { show: false },
  };
  function shade(plot: uPlot) {
    plot.ctx.fillStyle = colour("--shade")();
    for (const [startS, endS] of shadedS()) {
      const [left, right] = [plot.valToPos(startS, "x", true), plot.valToPos(endS, "x", true)];
      plot.ctx.fillRect(left, plot.bbox.top, Math.max(right - left, 2), plot.bbox.height);
    }
  }
  return {
    width: box.clientWidth,
    height: HEIGHT_PX,
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false },
      y: {
        // A steady value must not fill the picture with its last digit.
        range(_, least, most) {
          const margin = Math.max((LEAST_SPAN - (most - least)) / 2, (most - least) / 10);
          return [least - margin, most + margin];
        },
      },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: 60,
        incrs: [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 36000, 360000],
        values: (_, ticks) => ticks.map(clock),
      },
      { ...axis, size: 42, space: 26 },
    ],
    series: [
      {},
      { stroke: colour("--blue"), width: 2, points: { show: (plot) => plot.data[0].length < 3 } },
    ],
    hooks: { drawClear: [shade] },
  };
}

function summary({ values, unit }: Trace): string {
  const known = values.filter((value) => value !== null);
  if (!known.length) return "no readings";
  const [least, most] = [
    known.reduce((a, b) => Math.min(a, b)),
    known.reduce((a, b) => Math.max(a, b)),
  ];
  return least === most ? `${least} ${unit}` : `${least} to ${most} ${unit}`;
}

export function Plot({ trace, shadedS = [] }: { trace: Trace; shadedS?: [number, number][] }) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const shaded = useRef(shadedS);
  shaded.current = shadedS;
  useEffect(() => {
    const element = box.current!;
    const drawn = (plot.current = new uPlot(
      optionsFor(element, () => shaded.current),
      [[], []],
      element,
    ));
    const observer = new ResizeObserver(() =>
      drawn.setSize({ width: element.clientWidth, height: HEIGHT_PX }),
    );
    observer.observe(element);
    const scheme = matchMedia("(prefers-color-scheme: dark)");
    scheme.onchange = () => drawn.redraw();
    return () => {
      scheme.onchange = null;
      observer.disconnect();
      drawn.destroy();
    };
  }, []);
  useEffect(() => plot.current?.setData([trace.times_s, trace.values]), [trace]);
  return (
    <figure class="plot">
      <figcaption>
        {trace.title} <span class="soft">{summary(trace)}</span>
      </figcaption>
      <div ref={box} aria-hidden="true" />
    </figure>
  );
}
