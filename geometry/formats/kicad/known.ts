// The keys that KiCad 4 to 10 put on copper items. Any other is named to the user, since it may change the copper.
import type { List } from './expression.js';

/** The last version of the format whose keys are listed here. */
export const NEWEST = 20260206;

const COMMON = 'layer layers net net_name uuid tstamp status locked solder_mask_margin';
const DRAWING = 'start end mid center angle pts width stroke fill';
const DRILLED = `at size drill remove_unused_layers keep_end_layers zone_layer_connections teardrops padstack tenting covering plugging
  capping filling backdrill tertiary_drill start_end_only`;

const KEYS = Object.fromEntries(
  Object.entries({
    drawing: DRAWING,
    via: `${DRILLED} free`,
    pad: `${DRILLED} rect_delta roundrect_rratio chamfer_ratio chamfer options primitives property pinfunction pintype die_length die_delay
      clearance solder_paste_margin solder_paste_margin_ratio zone_connect thermal_width thermal_gap thermal_bridge_width
      thermal_bridge_angle`,
    zone: `name hatch priority connect_pads min_thickness filled_areas_thickness keepout fill polygon filled_polygon attr placement property`,
  }).map(([kind, words]) => [kind, new Set(`${COMMON} ${words}`.split(/\s+/))]),
);

/** Keys that are known to move or remove copper in a way that is not read, and what to do about each. */
const REFUSED: Record<string, string> = {
  transform: 'Save the board from KiCad 10 or earlier',
  fill_segments: 'Set the zone to be filled with polygons, fill it again, and save',
  front_post_machining: 'Remove the countersink or counterbore',
  back_post_machining: 'Remove the countersink or counterbore',
};

/** A footprint's many other keys describe it, and draw nothing. */
export function checkKeys(item: List, version: number, kind?: keyof typeof KEYS): void {
  for (const own of item.lists) {
    if (Object.hasOwn(REFUSED, own.name))
      own.fail(
        `this ${item.name} has "${own.name}", of format version ${version}, which changes the copper and is not read. ${REFUSED[own.name]}.`,
      );
    if (kind && !KEYS[kind].has(own.name))
      item.cursor.notes.add(
        `the key "${own.name.slice(0, 30)}" of a ${item.name.slice(0, 30)} is unknown, and is left out. If it changes the copper, the project is wrong.`,
      );
  }
}
