package dynamo

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"sessionguard/shared/platform/table"
)

const maxBatchKeys = 100

// Get implements [table.Store].
func (s *Store) Get(ctx context.Context, in table.Name, key table.Key) (table.Item, error) {
	if err := table.ValidateKeys(in, key); err != nil {
		return table.Item{}, err
	}
	ctx, cancel := s.limited(ctx, s.timeout)
	defer cancel()
	out, err := s.client.GetItem(ctx, &dynamodb.GetItemInput{
		TableName: new(s.names.Of(in)), Key: encode(key, nil), ConsistentRead: new(true),
	})
	if err != nil {
		return table.Item{}, classify(err)
	}
	item, err := Decode(out.Item)
	item.Key = key
	return item, err
}

// GetMany implements [table.Store].
func (s *Store) GetMany(ctx context.Context, in table.Name, keys []table.Key) ([]table.Item, error) {
	if err := table.ValidateKeys(in, keys...); err != nil {
		return nil, err
	}
	found := make(map[table.Key]table.Attrs, len(keys))
	var distinct []attributes
	for _, key := range keys {
		if _, repeated := found[key]; !repeated {
			found[key] = nil
			distinct = append(distinct, encode(key, nil))
		}
	}
	for batch := range slices.Chunk(distinct, maxBatchKeys) {
		if err := s.getBatch(ctx, s.names.Of(in), batch, found); err != nil {
			return nil, err
		}
	}
	items := make([]table.Item, len(keys))
	for i, key := range keys {
		items[i] = table.Item{Key: key, Attrs: maps.Clone(found[key])}
	}
	return items, nil
}

// getBatch asks until no key is unprocessed, since one that is would look absent.
func (s *Store) getBatch(ctx context.Context, name string, keys []attributes, found map[table.Key]table.Attrs) error {
	ctx, cancel := s.limited(ctx, s.timeout)
	defer cancel()
	for attempt := 1; ; attempt++ {
		out, err := s.client.BatchGetItem(ctx, &dynamodb.BatchGetItemInput{
			RequestItems: map[string]types.KeysAndAttributes{name: {Keys: keys, ConsistentRead: new(true)}},
		})
		if err != nil {
			return classify(err)
		}
		for _, stored := range out.Responses[name] {
			item, err := Decode(stored)
			if err != nil {
				return err
			}
			found[item.Key] = item.Attrs
		}
		if keys = out.UnprocessedKeys[name].Keys; len(keys) == 0 {
			return nil
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w: %d keys stayed unprocessed: %w", table.ErrUnavailable, len(keys), ctx.Err())
		case <-time.After(backoff(attempt)):
		}
	}
}

// Query implements [table.Store].
func (s *Store) Query(ctx context.Context, q table.Query) (table.Page, error) {
	if err := q.Validate(); err != nil {
		return table.Page{}, err
	}
	start, empty := startKey(q)
	if empty {
		return table.Page{}, nil
	}
	expr, err := keyCondition(q)
	if err != nil {
		return table.Page{}, err
	}
	input := dynamodb.QueryInput{
		TableName: new(s.names.Of(q.In)), ConsistentRead: new(q.Index == "" && !q.MayLag), ScanIndexForward: new(!q.Descending),
		KeyConditionExpression: expr.KeyCondition(), ExpressionAttributeNames: expr.Names(), ExpressionAttributeValues: expr.Values(),
	}
	if q.Index != "" {
		input.IndexName = new(string(q.Index))
	}
	var page table.Page
	// DynamoDB ends a page at a megabyte, and can send an empty one before the end.
	for len(page.Items) < q.Limit {
		input.ExclusiveStartKey = start
		input.Limit = new(int32(min(q.Limit-len(page.Items), math.MaxInt32)))
		out, err := s.queryOnce(ctx, input)
		if err != nil {
			return table.Page{}, err
		}
		for _, stored := range out.Items {
			item, err := Decode(stored)
			if err != nil {
				return table.Page{}, err
			}
			page.Items = append(page.Items, item)
		}
		if start = out.LastEvaluatedKey; len(start) == 0 {
			return page, nil
		}
	}
	page.Next = q.Position(page.Items[len(page.Items)-1])
	return page, nil
}

func (s *Store) queryOnce(ctx context.Context, input dynamodb.QueryInput) (*dynamodb.QueryOutput, error) {
	ctx, cancel := s.limited(ctx, s.timeout)
	defer cancel()
	out, err := s.client.Query(ctx, &input)
	return out, classify(err)
}

// startKey also handles the cases that DynamoDB refuses: bounds in the wrong
// order, and a position outside them.
func startKey(q table.Query) (start attributes, empty bool) {
	if q.Prefix == "" && q.To != "" && q.From > q.To {
		return nil, true
	}
	if q.After == (table.Position{}) {
		return nil, false
	}
	if side := q.Compare(q.SortKey(q.After)); side != 0 {
		return nil, (side > 0) != q.Descending
	}
	if q.Index == "" {
		return encode(q.After.Key, nil), false
	}
	return encode(q.After.Key, table.Attrs{
		q.Index.AttrPK(): table.Text(q.Partition),
		q.Index.AttrSK(): table.Text(q.After.Sort),
	}), false
}
