// The Data tab's messages, as irs_dash/app/data/messages.py explains them. A test compares the two.

export type DataRequest =
  | { type: "file"; kind: string; name: string; offset: number; size: number }
  | { type: "read_option"; name: string; value: string }
  | { type: "switch_channels" };

export interface DataUpdate {
  type: "data";
  reading: string;
  doubt: string;
}
