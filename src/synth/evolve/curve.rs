//! Fitness over the generations, and its picture.

use super::Point;

/// A long evolution keeps every second point, then every fourth, and so on.
const MAX_POINTS: usize = 2048;

/// Evenly spaced points, and always the latest.
#[derive(Clone, Debug, Default)]
pub struct Curve {
    points: Vec<Point>,
    thinnings: u32,
}

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 360.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 28.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = HEIGHT - 48.0;

impl Curve {
    /// Points must come one for each generation, from 0.
    pub fn push(&mut self, point: Point) {
        self.points.pop_if(|last| last.generation.trailing_zeros() < self.thinnings);
        if self.points.len() == MAX_POINTS {
            self.thinnings += 1;
            self.points.retain(|point| point.generation.trailing_zeros() >= self.thinnings);
        }
        self.points.push(point);
    }

    pub fn to_svg(&self) -> String {
        let last = self.points.last().map_or(0, |point| point.generation).max(1) as f64;
        let values = || {
            self.points
                .iter()
                .flat_map(|point| [point.best, point.mean])
                .filter(|value| value.is_finite())
        };
        let (least, most) =
            (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(0.0));
        let margin = if most - least > most.abs() * 1e-6 {
            (most - least) / 20.0
        } else {
            most.abs().max(1.0) / 2.0
        };
        let (least, most) = (least - margin, most + margin);
        let x = |generation: f64| LEFT + (RIGHT - LEFT) * generation / last;
        let y = |value: f64| {
            BOTTOM - (BOTTOM - TOP) * (value.clamp(least, most) - least) / (most - least)
        };

        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{HEIGHT}\" \
             viewBox=\"0 0 {WIDTH} {HEIGHT}\" font-family=\"sans-serif\" font-size=\"12\">\n\
             <title>Fitness by generation</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
        );
        for (value, label) in ticks(least, most, 0.0) {
            svg += &line([(LEFT, y(value)), (RIGHT, y(value))], "#e0e0e0", 1);
            svg += &text(LEFT - 8.0, y(value) + 4.0, "end", &label);
        }
        for (generation, label) in ticks(0.0, last, 1.0) {
            svg += &line([(x(generation), BOTTOM), (x(generation), BOTTOM + 4.0)], "#404040", 1);
            svg += &text(x(generation), BOTTOM + 18.0, "middle", &label);
        }
        svg += &line([(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], "#404040", 1);
        svg += &text((LEFT + RIGHT) / 2.0, HEIGHT - 10.0, "middle", "generation");
        svg += &text(LEFT, TOP - 16.0, "middle", "fitness");
        let mut series = |name, color, legend: f64, value: fn(&Point) -> f64| {
            svg += &line(
                self.points.iter().map(|point| (x(point.generation as f64), y(value(point)))),
                color,
                2,
            );
            svg += &line([(legend, TOP - 20.0), (legend + 20.0, TOP - 20.0)], color, 2);
            svg += &text(legend + 26.0, TOP - 16.0, "start", name);
        };
        if self.points.iter().any(|point| point.mean != point.best) {
            series("population mean", "#e69f00", RIGHT - 130.0, |point| point.mean);
        }
        series("best so far", "#0072b2", RIGHT - 240.0, |point| point.best);
        svg + "</svg>\n"
    }
}

/// About six round values between `least` and `most`, at least `finest` apart, with their labels.
fn ticks(least: f64, most: f64, finest: f64) -> impl Iterator<Item = (f64, String)> {
    let rough = ((most - least) / 7.0).max(finest);
    let power = 10_f64.powf(rough.log10().floor());
    let gap = [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter().find(|&gap| gap >= rough);
    let gap = gap.unwrap_or(10.0 * power);
    let decimals = (-gap.log10().floor()).max(0.0) as usize;
    let multiples = (least / gap).ceil() as i64..=(most / gap).floor() as i64;
    multiples.take(10).map(move |multiple| {
        (multiple as f64 * gap, format!("{:.decimals$}", multiple as f64 * gap))
    })
}

fn line(points: impl IntoIterator<Item = (f64, f64)>, color: &str, width: u32) -> String {
    let points: Vec<_> = points.into_iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    let points = points.join(" ");
    format!(
        "<polyline points=\"{points}\" fill=\"none\" stroke=\"{color}\" stroke-width=\"{width}\"/>\n"
    )
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{words}</text>\n")
}
