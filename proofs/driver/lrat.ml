(* The text of an LRAT proof, read one step at a time. Like all evidence, it need not be trusted. *)

open Proved

(* Remembers [make n] for small n, so that numbers which repeat are stored once. *)
let remembering make =
  let most = 1 lsl 24 and known = ref [||] in
  fun n ->
    if n >= most then make n
    else (
      if n >= Array.length !known then known := Array.append !known (Array.make (n + 1024) None);
      match !known.(n) with
      | Some value -> value
      | None ->
        let value = make n in
        !known.(n) <- Some value;
        value)

(* The derived clauses get the lowest ids that are free, since the proved code finds those soonest. *)
module Ids = struct
  type t = {
    original : int -> positive;
    (* The proof's id for its first clause, and ours. *)
    theirs : int;
    ours : int;
    (* Ours for each of theirs from the first on, or [nowhere]. Those beyond [most] are only shifted. *)
    mutable live : positive array;
    most : int;
    mutable free : positive list;
    mutable used : int;
  }

  let nowhere = States.nowhere

  let find ids id =
    let place = id - ids.theirs in
    if place < 0 then ids.original id
    else if place < Array.length ids.live then ids.live.(place)
    else Number.of_int (Stdlib.max 1 (ids.ours + place))

  let add ids id =
    let place = id - ids.theirs in
    if place >= 0 && place < ids.most then (
      if place >= Array.length ids.live then ids.live <- Array.append ids.live (Array.make (place + 1) nowhere);
      match ids.free with
      | id :: others -> ids.live.(place) <- id; ids.free <- others
      | [] -> ids.live.(place) <- Number.of_int (ids.ours + ids.used); ids.used <- ids.used + 1);
    find ids id

  let remove ids id =
    let ours = find ids id and place = id - ids.theirs in
    if place >= 0 && place < Array.length ids.live && ours != nowhere then (
      ids.free <- ours :: ids.free;
      ids.live.(place) <- nowhere);
    ours
end

(* [literal] and [original] rename the proof's literals and the ids of the formula's clauses, which stay below [taken].
   A malformed line ends the proof, and [flawed] gets its place and cause. *)
let read ?(literal = Fun.id) ?(original = Fun.id) ?(taken = 0) ~flawed text =
  let at = ref 0 and line = ref 1 and length = String.length text in
  let rec peek () =
    if !at = length then '\n'
    else match text.[!at] with ' ' | '\t' | '\r' | '\012' -> incr at; peek () | c -> c
  in
  let rec digits n i =
    match if i = length then ' ' else String.unsafe_get text i with
    | '0' .. '9' as c -> digits ((10 * n) + Char.code c - 48) (i + 1)
    | (' ' | '\t' | '\r' | '\012' | '\n') when i > !at -> at := i; n land max_int
    | _ -> Json.fail "expected a whole number"
  in
  let number () =
    match peek () with
    | '\n' -> Json.fail "a 0 is missing"
    | '-' -> incr at; -digits 0 !at
    | '+' -> incr at; digits 0 !at
    | _ -> digits 0 !at
  in
  let signed sign = remembering (fun v -> let l = literal (sign * v) in { variable = Number.of_int (Stdlib.max 1 (abs l)); sign = l > 0 }) in
  let plain = signed 1 and negated = signed (-1) and original = remembering (fun id -> Number.of_int (Stdlib.max 1 (original id))) in
  let rec clause found = match number () with 0 -> List.rev found | n -> clause ((if n > 0 then plain n else negated (-n)) :: found) in
  (* Clause ids, and the number that ends them: 0, or a negative id that begins the hints for a partner. *)
  let rec hints find found = match number () with n when n > 0 -> hints find (find n :: found) | last -> (List.rev found, last) in
  let rec partners find found = function
    | 0 -> found
    | id -> let own, next = hints find [] in partners find ((find (-id), own) :: found) next
  in
  let known = ref None in
  let step () =
    let id = number () in
    if peek () = 'd' then (
      incr at;
      match hints (match !known with Some ids -> Ids.remove ids | None -> original) [] with
      | ids, 0 -> Delete ids
      | _ -> Json.fail "a clause's id must be above 0")
    else (
      if id <= 0 then Json.fail "a clause's id must be above 0";
      if Option.is_none !known then
        known := Some { Ids.original; theirs = id; ours = Stdlib.max id (taken + 1); live = [||]; most = length; free = []; used = 0 };
      let ids = Option.get !known in
      let literals = clause [] in
      let first, next = hints (Ids.find ids) [] in
      let others = partners (Ids.find ids) [] next in
      Derive (Ids.add ids id, literals, first, others))
  in
  let rec next () =
    if peek () = '\n' then if !at = length then No_more else (incr at; incr line; next ())
    else
      match step () with
      | step when peek () = '\n' -> Next (step, next)
      | _ -> flawed !line "text after the last 0"; No_more
      | exception Json.Malformed (_, cause) -> flawed !line cause; No_more
  in
  next ()
