/** Builtins written in jq, one per line. Each is parsed only if a program calls it. */
const PRELUDE = `
def values: select(. != null);
def nulls: select(. == null);
def booleans: select(type == "boolean");
def numbers: select(type == "number");
def strings: select(type == "string");
def arrays: select(type == "array");
def objects: select(type == "object");
def iterables: select(type == "array" or type == "object");
def scalars: select(_is_scalar);
def finites: select(isfinite);
def normals: select(isnormal);
def map(f): [.[] | f];
def map_values(f): .[] |= f;
def add(f): [f] | add;
def del(f): delpaths([_known_path(f)]);
def paths: path(..) | select(. != []);
def paths(f): path(.. | select(f)) | select(. != []);
def leaf_paths: paths(scalars);
def pick(f): . as $whole | reduce path(f) as $path (null; setpath($path; $whole | getpath($path)));
def with_entries(f): _partial_like(_entries | map(f) | from_entries);
def recurse(f; keep): recurse(f | select(keep));
def walk(f): if type == "array" then map(walk(f)) elif type == "object" then map_values(walk(f)) end | f;
def first: .[0];
def last: .[-1];
def nth($n): .[$n];
def first(f): limit(1; f);
def nth($n; f): if $n < 0 then error("nth doesn't support negative indices") else first(skip($n; f)) end;
def isempty(f): [first(f)] == [];
def any(f; test): isempty(f | select(test)) | not;
def any(test): any(.[]; test);
def any: any(.[]; .);
def all(f; test): isempty(f | select(test | not));
def all(test): all(.[]; test);
def all: all(.[]; .);
def in(f): . as $key | f | has($key);
def inside(f): . as $part | f | contains($part);
def IN(f): . as $value | any(f; . == $value);
def IN(source; f): any(source; . as $value | any(f; . == $value));
def INDEX(f; key): [f | {key: key | tostring, value: .}] | from_entries;
def INDEX(key): INDEX(.[]; key);
def JOIN($table; key): map([., $table[key]]);
def JOIN($table; f; key): f | [., $table[key]];
def JOIN($table; f; key; combine): JOIN($table; f; key) | combine;
def range($end): range(0; $end; 1);
def range($start; $end): range($start; $end; 1);
def sort_by(f): _sort_by(map([f]));
def group_by(f): _group_by(map([f]));
def unique_by(f): group_by(f) | map(first);
def min_by(f): _min_by(map([f]));
def max_by(f): _max_by(map([f]));
def index($part): indices($part) | first;
def rindex($part): indices($part) | last;
def trimstr($text): ltrimstr($text) | rtrimstr($text);
def transpose: . as $rows | [range(map(length) | max // 0) as $column | $rows | map(.[$column])];
def combinations: if . == [] then [] else (first[] | [.]) as $head | $head + (.[1:] | combinations) end;
def combinations($n): . as $items | [range($n) | $items] | combinations;
def fromstream(f): foreach f as $event ([null, true]; (if last then null else first end) as $value | ($event[0] | length) as $depth | if $event | length == 2 then [($value | setpath($event[0]; $event[1])), $depth == 0] else [$value, $depth == 1] end; select(last) | first);
def truncate_stream(f): . as $depth | null | f | select(first | length > $depth) | first |= .[$depth:];
def test($pattern): test($pattern; null);
def match(pattern; flags): _matches(pattern; flags)[];
def match($pattern): match($pattern; null);
def capture(pattern; flags): match(pattern; flags) | _named;
def capture($pattern): capture($pattern; null);
def scan($pattern; $flags): match($pattern; "g" + $flags) | if .captures == [] then .string else [.captures[].string] end;
def scan($pattern): scan($pattern; null);
def split($pattern; flags): _between(_matches($pattern; "g" + flags));
def splits($pattern; flags): split($pattern; flags)[];
def splits($pattern): splits($pattern; null);
def sub($pattern; text; $flags): _matches($pattern; $flags) as $found | _replace($found; $found | map([_named | text]))[];
def sub($pattern; text): sub($pattern; text; "");
def gsub($pattern; text; $flags): sub($pattern; text; "g" + $flags);
def gsub($pattern; text): sub($pattern; text; "g");
def todate: strftime("%Y-%m-%dT%H:%M:%SZ");
def fromdate: strptime("%Y-%m-%dT%H:%M:%SZ") | mktime;
def todateiso8601: todate;
def fromdateiso8601: fromdate;
def halt_error: halt_error(5);
def debug(message): (message | debug | empty), .;
def toarray: if type == "array" then . else [.] end;
`;

export function preludeDefinitions(): [signature: string, text: string][] {
  return [...PRELUDE.matchAll(/^def (\w+)(\([^)]*\))?:.*/gm)].map(([text, name, params]) => [
    `${name}/${params?.split(";").length ?? 0}`,
    text,
  ]);
}
