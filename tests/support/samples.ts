// Small files of each format that we read.
import { layoutOf } from '../../studies/solve/solve.js';
import { projectOf } from './boards.js';

export const TWO_PORT =
  '! A pad\n# MHz S RI R 50\n100 0.1 0 0.2 0 0.3 0 0.4 0\n200 0.1 0 0.2 0 0.3 0 0.4 0\n100 1.5 0.3 20 0.2\n';
export const VERSION_2 =
  '[Version] 2.0\n# GHz S RI\n[Number of Ports] 3\n[Number of Frequencies] 1\n[Reference] 50\n75 25\n[Matrix Format] Lower\n[Network Data]\n1 0.1 0\n0.2 0 0.3 0\n0.4 0 0.5 0 0.6 0\n[End]\n';

export const GERBER = `%FSLAX46Y46*%
%MOMM*%
%AMPAD*0 A plate with a hole*$3=$1x2*21,1,$3,$1,0,0,90*1,0,$2,0,0*%
%ADD10C,1*%
%ADD11PAD,2X1*%
%ADD12R,1X1*%
G36*X0Y0D02*G01X4000000D01*Y4000000D01*X0D01*Y0D01*G37*
%LPC*%
D12*X2000000Y2000000D03*
%LPD*%
D11*X10000000Y0D03*
D10*X20000000Y0D02*G75*G03X20000000Y0I3000000J0D01*
M02*
`;
export const DRILLS = 'M48\nINCH,LZ\n;FILE_FORMAT=2:4\nT1C0.02\n%\nT1\nX0004Y0004\nX0012\nM30\n';
export const SLOTS = 'M48\nMETRIC\nT1C1.0\n%\nT1\nX0.0Y0.0G85X3.0\nG00X0.0Y5.0\nM15\nG01Y6.0\nM16\nG05\nX9.0\nM30\n';
export const DXF = `${`0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 BLOCKS 0 BLOCK 2 DOT 10 1 20 0 0 CIRCLE 10 1 20 0 40 1 0 ENDBLK 0 ENDSEC
0 SECTION 2 ENTITIES 0 LWPOLYLINE 8 cu 70 1 10 0 20 0 10 4 20 0 42 1 10 4 20 4 10 0 20 4 0 INSERT 8 cu 2 DOT 10 2 20 2 41 0.5 42 0.5
0 LINE 8 cu 10 10 20 0 11 14 21 0 0 ARC 8 cu 10 12 20 0 40 2 50 0 51 180 0 TEXT 8 cu 1 hello
0 SPLINE 8 cu 71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 1 41 0.70710678 41 1 10 24 20 0 10 24 20 4 10 20 20 4 0 LWPOLYLINE 8 cu 10 20 20 4 10 20 20 0 10 24 20 0
0 HATCH 8 cu 10 0 20 0 70 1 91 2 92 2 72 0 73 1 93 4 10 30 20 0 10 36 20 0 10 36 20 6 10 30 20 6
92 0 93 2 72 1 10 33 20 1 11 33 21 5 72 2 10 33 20 3 40 2 50 270 51 450 73 0 75 1 98 1 10 31 20 1 0 ENDSEC 0 EOF`
  .split(/\s/)
  .join('\n')}\n`;
export const imported = (file, text, entry = { layer: 'top', tolerance: 0.001 }) =>
  layoutOf(projectOf({ artwork: [{ file, ...entry }] }, { [file]: text }));

const via = (x, y) => `(via (at ${x} ${y}) (size 0.6) (drill 0.3) (layers "F.Cu" "B.Cu") (net 1))`;
const connector = (name, x) =>
  `(footprint "edge" (layer "F.Cu") (at ${x} 10) (fp_text reference "${name}" (at 0 0) (layer "F.SilkS")) (pad "1" smd rect (at 0 0) (size 2 1.1) (layers "F.Cu" "F.Mask") (net 2 "RF")))`;
/** A line with a shorted stub, over a plane that has one clearance under the line. */
export const KICAD = `(kicad_pcb (version 20221018) (general (thickness 0.6))
(layers (0 "F.Cu" signal) (31 "B.Cu" signal) (39 "F.Mask" user) (44 "Edge.Cuts" user))
(setup (stackup (layer "F.Mask" (type "Top Solder Mask") (thickness 0.02) (epsilon_r 3.5)) (layer "F.Cu" (type "copper") (thickness 0.035))
(layer "dielectric 1" (type "core") (thickness 0.508) (epsilon_r 3.66) (loss_tangent 0.004)) (layer "B.Cu" (type "copper") (thickness 0.035))))
(net 0 "") (net 1 "GND") (net 2 "RF")
${connector('J1', 1)}
${connector('J2', 19)}
(gr_rect (start 0 0) (end 20 20) (layer "Edge.Cuts") (width 0.1))
(segment (start 1 10) (end 19 10) (width 1.1) (layer "F.Cu") (net 2))
(arc (start 8 10) (mid 8.585786 8.585786) (end 10 8) (width 0.5) (layer "F.Cu") (net 2))
${via(10, 8)}
(zone (net 1) (net_name "GND") (layer "B.Cu") (filled_areas_thickness no) (polygon (pts (xy 0 0) (xy 20 0) (xy 20 20) (xy 0 20)))
(filled_polygon (layer "B.Cu") (pts (xy 0 0) (xy 20 0) (xy 20 20) (xy 0 20) (xy 0 12) (xy 13 12) (xy 14 12) (xy 14 8) (xy 13 8) (xy 13 12) (xy 0 12)))))
`;

/** A line between two walls with a stub that a via shorts, written from the format's manual. */
export const SONNET = `FTYP SONPROJ 15 ! Sonnet Project File
DIM
FREQ GHZ
LNG MM
END DIM
CONTROL
SIMPLE
END CONTROL
FREQ
SIMPLE 1.0 5.0 0.5
END FREQ
GEO
TMET "Lossless" 0 SUP 0 0 0 0
BMET "Lossless" 0 SUP 0 0 0 0
MET "Copper" 1 NOR 58000000 0 0.035
DRP1 LEFT FIX 2
BOX 1 20 12 400 240 20 0
      3 1 1 0 0 0 0 "Air"
      0.5 3.55 1 0.002 0 0 0 "Board"
POR1 BOX
POLY 1 1
3
1 50 0 0 0 0 8.5
POR1 BOX
POLY 1 1
1
2 75 0 0 0 20 8.5
NUM 3
0 5 0 N 1 1 1 100 100 0 0 0 Y
0 8
20 8
20 9.1
0 9.1
0 8
END
0 5 0 N 2 1 1 100 100 0 0 0 Y
9.52 2
10.5 2
10.5 8
9.52 8
9.52 2
END
VIA POLYGON
0 5 -1 N 3 1 1 100 100 0 0 0 Y
TOLEVEL GND RING NOCOVERS
9.8 2.2
10.2 2.2
10.2 2.6
9.8 2.6
9.8 2.2
END
END GEO
`;
